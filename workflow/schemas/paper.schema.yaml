# The paper's keys, whose defaults are in config/config.yaml.
properties:
  engine:
    description: What finds the Voronoi cells. `qhull` is the slow reference.
    enum: [numba, qhull]
  sources:
    type: object
    additionalProperties: false
    required: [signal, ttbar]
    properties:
      signal:
        description: 'Where the cascades of `susy` and `ttbar` come from: `builtin`, `pythia`,
          `madgraph`, or a list of event files.'
        if: {type: array}
        then: {$ref: '#/$defs/files'}
        else: {enum: [builtin, pythia, madgraph]}
      ttbar:
        description: 'Where the ttbar events come from: `bundled`, `pythia`, `madgraph`, or a
          list of event files.'
        if: {type: array}
        then: {$ref: '#/$defs/files'}
        else: {enum: [bundled, pythia, madgraph]}
  scenarios:
    type: object
    required: [line, circle, sphere, enhanced_sphere, samosa, susy, ttbar]
    propertyNames: {type: string, pattern: '^[a-z][a-z0-9_]*$'}
    properties: {samosa: {$ref: '#/$defs/samosa'}, ttbar: {$ref: '#/$defs/ttbar'}}
    additionalProperties: {$ref: '#/$defs/repeated'}
  roc:
    type: object
    additionalProperties: false
    required: [resamples, bulk_efficiency, edge_efficiency, min_bulk_efficiency]
    properties:
      resamples:
        description: The resamplings behind the error of a Gini value.
        type: integer
        minimum: 10
      bulk_efficiency:
        description: Where `gini.csv` reads off the edge efficiency.
        $ref: '#/$defs/fraction'
      edge_efficiency:
        description: Where it reads off the bulk efficiency.
        $ref: '#/$defs/fraction'
      min_bulk_efficiency:
        description: The tightest cut considered for the best S/B and S/√B.
        $ref: '#/$defs/fraction'
  pythia:
    type: object
    additionalProperties: false
    required: [energy, width, ttbar_events]
    properties:
      energy:
        description: The collision energy in GeV, for the source `pythia`.
        $ref: '#/$defs/positive'
      width:
        description: The width of the cascade's particles in GeV.
        $ref: '#/$defs/positive'
      ttbar_events:
        description: The ttbar events to generate. Each gives two rows, about half of them in
          the box.
        $ref: '#/$defs/count'
  madgraph:
    type: object
    additionalProperties: false
    required: [width, ttbar_events, batch_events]
    properties:
      width:
        description: The width of the cascade's particles in GeV, for the source `madgraph`.
        $ref: '#/$defs/positive'
      ttbar_events:
        description: Its ttbar events, rounded up to whole batches.
        $ref: '#/$defs/count'
      batch_events:
        description: Its events in one job.
        $ref: '#/$defs/batch'
$defs:
  sides:
    if: {type: array}
    then: {minItems: 2, maxItems: 3, items: {$ref: '#/$defs/positive'}}
    else: {$ref: '#/$defs/positive'}
  repeated:
    type: object
    required: [kind, rho, experiments, batch_size]
    dependentRequired: {bins: [plane], plane: [bins]}
    properties:
      kind:
        description: What a scenario of your own samples. `line`, `circle`, `sphere`, `enhanced_sphere`
          and `susy` are of the kind of their name.
        enum: [line, circle, sphere, enhanced_sphere, susy]
      rho:
        description: The contrasts, each at least 1.
        $ref: '#/$defs/list'
        items: {$ref: '#/$defs/rho'}
      figure_rho:
        description: The contrast of the figures whose names have no `_rho`; the largest by default.
        $ref: '#/$defs/rho'
      experiments:
        description: The pseudo-experiments for each contrast. An error and a held-out half need
          two.
        type: integer
        minimum: 2
      batch_size:
        description: The pseudo-experiments in one job. It changes no result.
        $ref: '#/$defs/count'
      bins:
        description: The bins along each axis of the ranked plane, with one entry for each binning.
          Each is drawn.
        $ref: '#/$defs/list'
        items: {type: integer, minimum: 2, maximum: 1000}
      plane:
        description: 'The reach of that plane: `relative_volume_max` and `rsd_max`.'
        type: object
        additionalProperties: false
        required: [relative_volume_max, rsd_max]
        properties:
          relative_volume_max: {$ref: '#/$defs/positive'}
          rsd_max: {$ref: '#/$defs/positive'}
    allOf:
      - if: {required: [kind], properties: {kind: {const: line}}}
        then:
          required: [events]
          additionalProperties: false
          properties:
            kind: true
            rho: true
            figure_rho: true
            experiments: true
            batch_size: true
            bins: true
            plane: true
            events: {$ref: '#/$defs/events'}
      - if: {required: [kind], properties: {kind: {enum: [circle, sphere, enhanced_sphere]}}}
        then:
          required: [events, half_width]
          additionalProperties: false
          properties:
            kind: true
            rho: true
            figure_rho: true
            experiments: true
            batch_size: true
            bins: true
            plane: true
            events:
              description: 'For `line`, `circle` and the spheres: the events, without padding.'
              $ref: '#/$defs/events'
            half_width:
              description: 'For `circle` and the spheres: half the side of the box.'
              $ref: '#/$defs/positive'
      - if: {required: [kind], properties: {kind: {const: susy}}}
        then:
          required: [masses, background_events]
          if: {required: [chain]}
          else: {properties: {masses: {$ref: '#/$defs/masses'}}}
          additionalProperties: false
          properties:
            kind: true
            rho: true
            figure_rho: true
            experiments: true
            batch_size: true
            bins: true
            plane: true
            chain:
              description: Another decay chain, as `--chain` takes it. Such a scenario needs only its
                `masses` beside that, and takes all else from `susy`.
              type: string
            masses:
              description: 'For `susy`: the four masses in GeV, heaviest first. `ttbar` uses them
                too. For a `chain`: those of its new particles.'
              type: array
              items: {type: number, minimum: 0}
            background_events:
              description: 'For `susy`: the background points in the box.'
              $ref: '#/$defs/events'
            box_size:
              description: 'For `susy`: the side of the box in GeV², or its three sides along
                `m2_jl_near`, `m2_ll` and `m2_jl_far`. It must hold the endpoints, and follows
                them by default.'
              $ref: '#/$defs/sides'
            top_bins:
              description: 'For `susy`: the best bins, whose cells figures 18 and 19 mark.'
              $ref: '#/$defs/count'
            pale_bins:
              description: 'For `susy`: further bins that they mark in pale colours.'
              type: integer
              minimum: 0
            slices:
              description: 'For `susy`: the planes drawn, in `m2_jl_far`. By default six, which
                follow its endpoint.'
              $ref: '#/$defs/levels'
  samosa:
    type: object
    additionalProperties: false
    required: [masses, events, boundary_q, slices, slice_events, contours]
    properties:
      kind: true
      masses:
        description: The four masses in GeV.
        $ref: '#/$defs/masses'
      events:
        description: The signal events.
        $ref: '#/$defs/events'
      boundary_q:
        description: The cut marked in figure 9.
        $ref: '#/$defs/fraction'
      slices:
        description: The planes of figure 8, in ξ13.
        $ref: '#/$defs/fractions'
      slice_events:
        description: The events on each of them.
        $ref: '#/$defs/count'
      contours:
        description: Their lines of fixed q.
        $ref: '#/$defs/fractions'
  ttbar:
    type: object
    additionalProperties: false
    required: [background_events, rho]
    properties:
      kind: true
      background_events:
        description: The ttbar rows in the box.
        $ref: '#/$defs/events'
      box_size:
        description: The side of the box in GeV², or its three sides along `m2_jl_low`,
          `m2_jl_gap` and `m2_ll`. By default it follows the endpoints.
        $ref: '#/$defs/sides'
      rho:
        description: The contrast.
        $ref: '#/$defs/rho'
      ll_ranges:
        description: The limits of figure 20's columns in GeV². By default they follow the endpoint
          of `m2_ll`.
        $ref: '#/$defs/levels'
        minItems: 2
      slices:
        description: The planes of figure 21, in `m2_ll`. By default nine, which follow its endpoint.
        $ref: '#/$defs/levels'
