$schema: https://json-schema.org/draft/2020-12/schema
description: The study's config. voroedge/study/jobs/config.py adds the checks that compare one key with another.
type: object
additionalProperties: false
required:
  [version, seed, engine, sources, datasets, scenarios, roc, pythia, madgraph, simulation,
   collider, training, extensions]
properties:
  version: {const: 1}
  seed: {type: integer, minimum: 0}
  engine: {enum: [numba, qhull]}
  sources:
    type: object
    additionalProperties: false
    required: [signal, ttbar]
    properties:
      signal:
        if: {type: array}
        then: {$ref: "#/$defs/files"}
        else: {enum: [builtin, pythia, madgraph]}
      ttbar:
        if: {type: array}
        then: {$ref: "#/$defs/files"}
        else: {enum: [bundled, pythia, madgraph]}
  datasets:
    type: object
    propertyNames: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
    additionalProperties: {$ref: "#/$defs/dataset"}
  scenarios:
    type: object
    required: [line, circle, sphere, enhanced_sphere, samosa, susy, ttbar]
    propertyNames: {type: string, pattern: "^[a-z][a-z0-9_]*$"}
    properties:
      samosa: {$ref: "#/$defs/samosa"}
      ttbar: {$ref: "#/$defs/ttbar"}
    additionalProperties: {$ref: "#/$defs/repeated"}
  roc:
    type: object
    additionalProperties: false
    required: [resamples, bulk_efficiency, edge_efficiency, min_bulk_efficiency]
    properties:
      resamples: {type: integer, minimum: 10}
      bulk_efficiency: {$ref: "#/$defs/fraction"}
      edge_efficiency: {$ref: "#/$defs/fraction"}
      min_bulk_efficiency: {$ref: "#/$defs/fraction"}
  pythia:
    type: object
    additionalProperties: false
    required: [energy, width, ttbar_events]
    properties:
      energy: {$ref: "#/$defs/positive"}
      width: {$ref: "#/$defs/positive"}
      ttbar_events: {$ref: "#/$defs/count"}
  madgraph:
    type: object
    additionalProperties: false
    required: [width, ttbar_events, batch_events]
    properties:
      width: {$ref: "#/$defs/positive"}
      ttbar_events: {$ref: "#/$defs/count"}
      batch_events: {$ref: "#/$defs/batch"}
  simulation:
    type: object
    additionalProperties: false
    required: [energy, widths, card, batch_events, samples, example]
    properties:
      energy: {$ref: "#/$defs/positive"}
      widths: {$ref: "#/$defs/widths"}
      card: {type: string, minLength: 1}
      batch_events: {$ref: "#/$defs/batch"}
      example: {type: object, additionalProperties: {$ref: "#/$defs/count"}}
      samples:
        type: object
        propertyNames: {type: string, pattern: "^[a-z][a-z0-9_]*$"}
        additionalProperties:
          type: object
          additionalProperties: false
          required: [process, events]
          properties:
            process: {enum: [cascade, ttbar, z_jets]}
            events: {$ref: "#/$defs/count"}
            masses: {$ref: "#/$defs/masses"}
            widths: {$ref: "#/$defs/widths"}
  collider:
    type: object
    additionalProperties: false
    required: [spectra, background, z_jets, background_events, rho, experiments, scan, fits,
      searches]
    properties:
      spectra: {$ref: "#/$defs/list", items: {type: string}}
      background: {type: string}
      z_jets: {type: string}
      background_events: {$ref: "#/$defs/events"}
      rho: {type: number, exclusiveMinimum: 1}
      experiments: {type: integer, minimum: 2}
      scan:
        type: object
        additionalProperties: false
        required: [rho, experiments]
        properties:
          rho: {type: array, uniqueItems: true, items: {$ref: "#/$defs/rho"}}
          experiments: {type: array, uniqueItems: true, items: {type: integer, minimum: 2}}
      fits:
        type: object
        additionalProperties: false
        required: [spectra, events, samples, large, no_signal]
        properties:
          spectra: {$ref: "#/$defs/list", items: {type: string}}
          events: {type: integer, minimum: 100}
          samples: {type: integer, minimum: 1}
          large:
            type: array
            items:
              type: object
              additionalProperties: false
              required: [spectrum, events]
              properties: {spectrum: {type: string}, events: {type: integer, minimum: 100}}
          no_signal:
            type: object
            additionalProperties: false
            required: [samples, events]
            properties: {samples: {type: integer, minimum: 1}, events: {type: integer, minimum: 200}}
      searches:
        type: object
        additionalProperties: false
        required: [events, signal_events, tries, nulls, no_signal]
        properties:
          events: {type: integer, minimum: 200}
          signal_events: &counts {$ref: "#/$defs/list", items: {type: integer, minimum: 0}}
          tries: {type: integer, minimum: 1}
          nulls: {type: integer, minimum: 19}
          no_signal:
            type: object
            additionalProperties: false
            required: [samples, events, z_jets]
            properties:
              samples: {type: integer, minimum: 1}
              events: {type: integer, minimum: 200}
              z_jets: *counts
  training:
    type: object
    additionalProperties: false
    required: [in_2d, in_3d]
    properties:
      in_2d: {$ref: "#/$defs/training"}
      in_3d: {$ref: "#/$defs/training"}
  extensions:
    type: object
    additionalProperties: false
    properties:
      ttbar:
        if: {type: array}
        then: {$ref: "#/$defs/files"}
        else: {enum: [bundled, pythia]}
      ttbar_events: {$ref: "#/$defs/count"}
      spectra:
        <<: &named {type: object, propertyNames: {type: string, pattern: "^[a-z][a-z0-9_]*$"}}
        additionalProperties:
          <<: &closed {type: object, additionalProperties: false}
          required: [masses, box_size]
          properties: {masses: {$ref: "#/$defs/masses"}, box_size: {$ref: "#/$defs/positive"}}
      detectors:
        <<: *named
        additionalProperties:
          <<: *closed
          properties:
            jet: {type: number, minimum: 0, maximum: 0.2} # the fit's limits
            lepton: {type: number, minimum: 0, maximum: 0.04}
            width: {type: number, minimum: 0, maximum: 1000}
            wrong_jet: {type: number, minimum: 0, maximum: 1}
      taggers:
        <<: *closed
        properties:
          experiments: &several {type: integer, minimum: 2}
          spectra: &names {$ref: "#/$defs/list", items: {type: string}}
          rho: &contrasts {$ref: "#/$defs/list", items: {$ref: "#/$defs/rho"}}
          scenarios:
            $ref: "#/$defs/list"
            items: {enum: [line, circle, sphere, enhanced_sphere, samosa, susy, ttbar]}
          shapes:
            <<: *closed
            properties:
              shape: {$ref: "#/$defs/list", items: {enum: [ring, cube, star]}}
              dimension: {$ref: "#/$defs/list", items: {enum: [2, 3]}}
              profile: {$ref: "#/$defs/list", items: {enum: [step, enhanced, kink]}}
              rho: *contrasts
              points_in_2d: &points {type: integer, minimum: 200}
              points_in_3d: *points
      significance:
        <<: *closed
        properties:
          no_signal:
            <<: *closed
            properties:
              experiments: {$ref: "#/$defs/count"}
              points: *points
              nulls: &nulls {type: integer, minimum: 19}
          large_ttbar:
            <<: *closed
            properties: {experiments: {$ref: "#/$defs/count"}, nulls: *nulls}
          signal:
            <<: *closed
            properties: {experiments: {$ref: "#/$defs/count"}, rho: *contrasts, nulls: *nulls}
          far_tail:
            <<: *closed
            properties: {points: {type: integer, minimum: 50}, nulls: {type: integer, minimum: 200}}
      masses:
        <<: *closed
        properties:
          experiments: {$ref: "#/$defs/count"}
          rho: *contrasts
          coverage:
            <<: *closed
            properties: {experiments: {$ref: "#/$defs/count"}, detectors: *names}
      detector:
        <<: *closed
        properties:
          experiments: *several
          nulls: *nulls
          rho:
            <<: *closed
            properties: {uniform: {$ref: "#/$defs/rho"}, ttbar: {$ref: "#/$defs/rho"}}
          scan: *names

$defs:
  count: {type: integer, minimum: 1}
  events: {type: integer, minimum: 20}
  positive: {type: number, exclusiveMinimum: 0}
  fraction: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  rho: {type: number, minimum: 1}
  list: {type: array, minItems: 1, uniqueItems: true}
  files: {$ref: "#/$defs/list", items: {type: string, minLength: 1}}
  fractions: {$ref: "#/$defs/list", items: {$ref: "#/$defs/fraction"}}
  levels: {$ref: "#/$defs/list", items: {type: number, minimum: 0}}
  widths: {type: array, minItems: 3, maxItems: 3, items: {$ref: "#/$defs/positive"}}
  batch: {type: integer, minimum: 10, maximum: 1000000} # MadGraph's limit for one run
  masses: {type: array, minItems: 4, maxItems: 4, items: {type: number, minimum: 0}}

  training:
    type: object
    additionalProperties: false
    required: [samples, epochs]
    properties:
      samples: {type: integer, minimum: 5}
      epochs: {$ref: "#/$defs/count"}

  # The flags of `voroedge tag`.
  dataset:
    type: object
    additionalProperties: false
    required: [files]
    properties:
      files: {$ref: "#/$defs/files"}
      columns: {$ref: "#/$defs/list", minItems: 2, maxItems: 3, items: {type: string}}
      box:
        type: array
        minItems: 2
        maxItems: 3
        items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
      tagger: {enum: [rsd, bins, multiscale, blurred]}
      threshold: {type: number}
      scale: {type: boolean}
      encoding: {type: string}
      decimal: {enum: [".", ","]}
      flavor: {enum: [any, same, opposite]}
      lepton_pt: {type: number, minimum: 0}
      lepton_eta: {type: number, minimum: 0}
      jet_pt: {type: number, minimum: 0}
      jet_eta: {type: number, minimum: 0}
      b_jets: {type: boolean}
      b_tag: {type: string, pattern: "^.+:[-+.0-9eE]+$"}
      preset: {enum: [nanoaod, physlite]}
      cuts: {type: array, items: {type: string}}
      met: {type: number, minimum: 0}
      z_veto: {type: number, minimum: 0}
      luminosity: {type: number, exclusiveMinimum: 0}
      tree: {type: string}
      units: {enum: [GeV, MeV]}
      branches: {type: [string, object]}
      max_events: {$ref: "#/$defs/count"}
      allow_truncated: {type: boolean}

  # A scenario with many pseudo-experiments, whose Gini values go into the table.
  repeated:
    type: object
    required: [kind, rho, experiments, batch_size]
    dependentRequired: {bins: [plane], plane: [bins]}
    properties:
      kind: {enum: [line, circle, sphere, enhanced_sphere, susy]}
      rho: {$ref: "#/$defs/list", items: {$ref: "#/$defs/rho"}}
      figure_rho: {$ref: "#/$defs/rho"}
      experiments: {type: integer, minimum: 2} # an error and a held-out half need two
      batch_size: {$ref: "#/$defs/count"}
      bins: {$ref: "#/$defs/list", items: {type: integer, minimum: 2, maximum: 1000}}
      plane:
        type: object
        additionalProperties: false
        required: [relative_volume_max, rsd_max]
        properties:
          relative_volume_max: {$ref: "#/$defs/positive"}
          rsd_max: {$ref: "#/$defs/positive"}
    allOf:
      - if: {required: [kind], properties: {kind: {const: line}}}
        then:
          required: [events]
          additionalProperties: false
          properties:
            <<: &shared
              {kind: true, rho: true, figure_rho: true, experiments: true, batch_size: true,
               bins: true, plane: true}
            events: {$ref: "#/$defs/events"}
      - if: {required: [kind], properties: {kind: {enum: [circle, sphere, enhanced_sphere]}}}
        then:
          required: [events, half_width]
          additionalProperties: false
          properties:
            <<: *shared
            events: {$ref: "#/$defs/events"}
            half_width: {$ref: "#/$defs/positive"}
      - if: {required: [kind], properties: {kind: {const: susy}}}
        then:
          required: [masses, background_events, box_size]
          additionalProperties: false
          properties:
            <<: *shared
            masses: {$ref: "#/$defs/masses"}
            background_events: {$ref: "#/$defs/events"}
            box_size: {$ref: "#/$defs/positive"}
            top_bins: {$ref: "#/$defs/count"}
            pale_bins: {type: integer, minimum: 0}
            slices: {$ref: "#/$defs/levels"}

  samosa:
    type: object
    additionalProperties: false
    required: [masses, events, boundary_q, slices, slice_events, contours]
    properties:
      kind: true
      masses: {$ref: "#/$defs/masses"}
      events: {$ref: "#/$defs/events"}
      boundary_q: {$ref: "#/$defs/fraction"}
      slices: {$ref: "#/$defs/fractions"}
      slice_events: {$ref: "#/$defs/count"}
      contours: {$ref: "#/$defs/fractions"}

  ttbar:
    type: object
    additionalProperties: false
    required: [background_events, box_size, rho, ll_ranges, slices]
    properties:
      kind: true
      background_events: {$ref: "#/$defs/events"}
      box_size: {$ref: "#/$defs/positive"}
      rho: {$ref: "#/$defs/rho"}
      ll_ranges: {$ref: "#/$defs/levels", minItems: 2}
      slices: {$ref: "#/$defs/levels"}
