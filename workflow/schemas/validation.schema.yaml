# The keys of our own checks, whose defaults are in config/validation.yaml.
properties:
  collider:
    type: object
    additionalProperties: false
    required:
      [spectra, background, z_jets, background_events, rho, experiments, scan, fits, searches,
       detectors, region, limits, false_alarms, edges, chains]
    properties:
      spectra:
        description: The signals, from among `simulation.samples`.
        $ref: '#/$defs/list'
        items: {type: string}
      background:
        description: The ttbar sample, likewise.
        type: string
      z_jets:
        description: The Z+jets sample, which only the fit and the significance meet.
        type: string
      background_events:
        description: The ttbar rows in the box, in all pseudo-experiments together. With too few
          events the sample shrinks, and a warning and the figure say so.
        $ref: '#/$defs/events'
      rho:
        description: The contrast at which the taggers are compared.
        type: number
        exclusiveMinimum: 1
      experiments:
        description: The pseudo-experiments that those rows are dealt into.
        type: integer
        minimum: 2
      scan:
        type: object
        additionalProperties: false
        required: [rho, experiments]
        properties:
          rho:
            description: Further contrasts, for `scan.csv`.
            type: array
            uniqueItems: true
            items: {$ref: '#/$defs/rho'}
          experiments:
            description: Further numbers of pseudo-experiments, likewise.
            type: array
            uniqueItems: true
            items: {type: integer, minimum: 2}
      detectors:
        type: object
        additionalProperties: false
        required: [background_events]
        properties:
          background_events:
            description: The ttbar rows in the box where the detectors are compared.
            $ref: '#/$defs/events'
      region:
        type: object
        additionalProperties: false
        required: [backgrounds, lepton_pt, jet_pt, met]
        properties:
          backgrounds:
            description: The samples whose shares of a signal region are tabled. Those of one
              process are combined.
            $ref: '#/$defs/list'
            items: {type: string}
          lepton_pt:
            description: The least pT of the region's two leptons in GeV.
            type: number
            minimum: 0
          jet_pt:
            description: The least pT of two jets.
            type: number
            minimum: 0
          met:
            description: The least missing pT.
            type: number
            minimum: 0
      fits:
        type: object
        additionalProperties: false
        required: [spectra, events, samples, large, no_signal, series]
        properties:
          spectra:
            description: The signals whose small samples test the coverage of the intervals.
            $ref: '#/$defs/list'
            items: {type: string}
          events:
            description: The selected events in each small sample. Every second sample gets as
              many ttbar events.
            type: integer
            minimum: 100
          samples:
            description: The most small samples of each spectrum. They share no event.
            type: integer
            minimum: 1
          large:
            description: Large samples, each a `spectrum` and its selected `events`. They are
              fitted alone and with as much ttbar, with two seeds, and with any `calibration`,
              which is the name of another sample.
            type: array
            items:
              type: object
              additionalProperties: false
              required: [spectrum, events]
              properties:
                spectrum: {type: string}
                events: {type: integer, minimum: 100}
                calibration: {type: string}
          no_signal:
            type: object
            additionalProperties: false
            required: [samples, events]
            properties:
              samples:
                description: The samples without signal, for each of four backgrounds.
                type: integer
                minimum: 1
              events:
                description: The ttbar events in each of those.
                type: integer
                minimum: 200
          series:
            description: Further samples that share no event, by name. Each series has at most
              `samples` of each of its `spectra`, with that many selected `events`, and any
              `background_events` of ttbar or of the sample `background`, of which each fit may get
              `control_events` more as its control. It may name a `calibration`, another `detector`,
              and `cuts` on `lepton_pt`, `jet_pt` and `met`. For whole spectra it states the true
              `masses` and `calibration_masses`.
              Set a series to null to drop it.
            type: object
            propertyNames: {pattern: '^[A-Za-z0-9_]+$'}
            additionalProperties:
              type: [object, 'null']
              additionalProperties: false
              required: [spectra, events, samples]
              properties:
                spectra: {$ref: '#/$defs/list', items: {type: string}}
                events: {type: integer, minimum: 30}
                samples: {type: integer, minimum: 1}
                background_events: {type: integer, minimum: 0}
                background: {type: string}
                control_events: {type: integer, minimum: 10}
                calibration: {type: string}
                detector: {type: string}
                masses: &masses {type: array, minItems: 3, maxItems: 4, items: {type: number}}
                calibration_masses: *masses
                cuts: {$ref: '#/$defs/plain_cuts'}
      searches:
        type: object
        additionalProperties: false
        required: [events, signal_events, tries, nulls, no_signal]
        properties:
          events:
            description: The selected ttbar events among which the significance looks for a signal.
            type: integer
            minimum: 200
          signal_events:
            description: The numbers of selected signal events to add.
            $ref: '#/$defs/list'
            items: {type: integer, minimum: 0}
          tries:
            description: The random draws of each number.
            type: integer
            minimum: 1
          nulls:
            description: The most pseudo-experiments behind one p-value.
            type: integer
            minimum: 19
          no_signal:
            type: object
            additionalProperties: false
            required: [samples, events, z_jets]
            properties:
              samples:
                description: The samples without signal, for each entry of `z_jets`.
                type: integer
                minimum: 1
              events:
                description: The ttbar events in each of those.
                type: integer
                minimum: 200
              z_jets:
                description: The numbers of Z+jets events to add.
                $ref: '#/$defs/list'
                items: {type: integer, minimum: 0}
      limits:
        type: object
        additionalProperties: false
        required: [spectrum, samples, regions, projections]
        properties:
          spectrum:
            description: The signal whose limits and projections are tried.
            type: string
          samples:
            description: The samples of each region, with the signal and again without.
            $ref: '#/$defs/count'
          regions:
            description: By name. Each has the mean `background_events` of any flavours, the mean
              `injected` signal events, any `cuts`, and any `toys` in place of the default. Set a
              region to null to drop it.
            type: object
            propertyNames: {pattern: '^[A-Za-z0-9_]+$'}
            additionalProperties:
              type: [object, 'null']
              additionalProperties: false
              required: [background_events, injected]
              properties:
                background_events: {type: integer, minimum: 0}
                injected: {$ref: '#/$defs/count'}
                toys: {type: integer, minimum: 0}
                cuts: {$ref: '#/$defs/plain_cuts'}
          projections:
            type: object
            additionalProperties: false
            required: [samples, sizes]
            properties:
              samples:
                description: The most separate samples with which `reach` is compared.
                $ref: '#/$defs/count'
              sizes:
                description: For each comparison, its `signal_events` and `background_events`.
                $ref: '#/$defs/list'
                items:
                  type: object
                  required: [signal_events, background_events]
                  propertyNames: {enum: [signal_events, background_events]}
                  additionalProperties: {$ref: '#/$defs/events'}
      edges:
        description: The median z of some `spectra` in a tight region, with the flavour ratio stated
          and without. Each of the `samples` has on average that many selected ttbar `events` and
          `z_jets` before the cut on `met`, and that many `signal_events` after it.
        type: [object, 'null']
        additionalProperties: false
        required: [spectra, samples, events, z_jets, met, signal_events]
        properties:
          spectra: {$ref: '#/$defs/list', items: {type: string}}
          samples: {$ref: '#/$defs/count'}
          events: {$ref: '#/$defs/events'}
          z_jets: {type: integer, minimum: 0}
          met: {$ref: '#/$defs/positive'}
          signal_events: {$ref: '#/$defs/count'}
      chains:
        type: object
        additionalProperties: false
        required: [samples, share, signals]
        properties:
          samples:
            description: The samples without signal, for each of the other chains.
            $ref: '#/$defs/count'
          share:
            description: Their size, as a share of the backgrounds' events below.
            $ref: '#/$defs/fraction'
          signals:
            description: For each simulated chain, the most generated events of each of its `backgrounds`
              in the data. As many again are given as `simulated`, of those that are listed there.
            type: object
            additionalProperties:
              type: [object, 'null']
              additionalProperties: false
              required: [backgrounds, simulated]
              properties:
                backgrounds: {type: object, additionalProperties: {$ref: '#/$defs/count'}}
                simulated: {type: array, items: {type: string}}
      false_alarms:
        type: object
        additionalProperties: false
        required: [samples, events, nulls, triggers, regions]
        properties:
          samples:
            description: The samples without signal, for each region and size.
            type: integer
            minimum: 1
          events:
            description: The sizes, as mean numbers of events of any flavours.
            $ref: '#/$defs/list'
            items: {$ref: '#/$defs/count'}
          nulls:
            description: The most pseudo-experiments behind one p-value.
            type: integer
            minimum: 19
          triggers:
            description: For `ee`, `e_mu` and `mu_mu`, the least pT of the harder lepton and of the
              softer one.
            type: object
            required: [ee, e_mu, mu_mu]
            propertyNames: {enum: [ee, e_mu, mu_mu]}
            additionalProperties: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
          regions:
            description: By name. Each has two jets above `jet_pt`, any least `met`, and the samples
              of its `backgrounds`. Those also under `simulated` are given to the command as such.
              Set a region to null to drop it.
            type: object
            propertyNames: {pattern: '^[A-Za-z0-9_]+$'}
            additionalProperties:
              type: [object, 'null']
              additionalProperties: false
              required: [backgrounds, jet_pt]
              properties:
                backgrounds: {$ref: '#/$defs/list', items: {type: string}}
                simulated: {type: array, items: {type: string}}
                jet_pt: {type: number, minimum: 0}
                met: {type: number, minimum: 0}
  training:
    type: object
    additionalProperties: false
    required: [in_2d, in_3d]
    properties:
      in_2d:
        description: The `samples` and `epochs` of the 2D network, for `bundle_tagger` and `bundle_blurred`.
        $ref: '#/$defs/training'
      in_3d:
        description: Those of the 3D network.
        $ref: '#/$defs/training'
      signal_in_2d:
        description: Those of the 2D network of the tagger `signal`, for `bundle_signal`.
        $ref: '#/$defs/training'
      signal_in_3d:
        description: Those of its 3D network.
        $ref: '#/$defs/training'
  extensions:
    type: object
    additionalProperties: false
    properties:
      ttbar:
        description: 'The background''s source: `pythia`, `bundled`, or a list of event files.
          The bundled file is enough for one full-size sample only.'
        if: {type: array}
        then: {$ref: '#/$defs/files'}
        else: {enum: [bundled, pythia]}
      ttbar_events:
        description: The events that Pythia makes. Too few are refused.
        $ref: '#/$defs/count'
      spectra:
        description: The cascades to try, each with a name, its `masses` and its `box_size`.
        type: object
        propertyNames: {type: string, pattern: '^[a-z][a-z0-9_]*$'}
        additionalProperties:
          type: object
          additionalProperties: false
          required: [masses, box_size]
          properties: {masses: {$ref: '#/$defs/masses'}, box_size: {$ref: '#/$defs/positive'}}
      detectors:
        description: The quick detector models, each with a name and the settings of `voroedge.Detector`.
        type: object
        propertyNames: {type: string, pattern: '^[a-z][a-z0-9_]*$'}
        additionalProperties:
          type: object
          additionalProperties: false
          properties:
            jet: {type: number, minimum: 0, maximum: 0.2}
            lepton: {type: number, minimum: 0, maximum: 0.04}
            width: {type: number, minimum: 0, maximum: 1000}
            wrong_jet: {type: number, minimum: 0, maximum: 1}
      taggers:
        type: object
        additionalProperties: false
        properties:
          experiments:
            description: The pseudo-experiments in each case; 20 times as many for `line` and
              `circle`.
            type: integer
            minimum: 2
          spectra:
            description: The cascades, from among `extensions.spectra`.
            $ref: '#/$defs/list'
            items: {type: string}
          rho:
            description: Their contrasts.
            $ref: '#/$defs/list'
            items: {$ref: '#/$defs/rho'}
          scenarios:
            description: The paper's scenarios to try too.
            $ref: '#/$defs/list'
            items: {enum: [line, circle, sphere, enhanced_sphere, samosa, susy, ttbar]}
          shapes:
            description: Shapes that no tagger was trained on. Every combination of `shape`, `dimension`,
              `profile` and `rho` is tried, with `points_in_2d` or `points_in_3d` points.
            type: object
            additionalProperties: false
            properties:
              shape: {$ref: '#/$defs/list', items: {enum: [ring, cube, star]}}
              dimension: {$ref: '#/$defs/list', items: {enum: [2, 3]}}
              profile: {$ref: '#/$defs/list', items: {enum: [step, enhanced, kink]}}
              rho: {$ref: '#/$defs/list', items: {$ref: '#/$defs/rho'}}
              points_in_2d: {type: integer, minimum: 200}
              points_in_3d: {type: integer, minimum: 200}
      significance:
        type: object
        additionalProperties: false
        properties:
          no_signal:
            description: The `experiments` without signal, their `points`, and the most pseudo-experiments
              (`nulls`) behind each p-value.
            type: object
            additionalProperties: false
            properties:
              experiments: {$ref: '#/$defs/count'}
              points: {type: integer, minimum: 200}
              nulls: {type: integer, minimum: 19}
          large_ttbar:
            description: The same for ttbar at the size of its scenario.
            type: object
            additionalProperties: false
            properties: {experiments: {$ref: '#/$defs/count'}, nulls: {type: integer, minimum: 19}}
          signal:
            description: The same for the scenario `susy` at each `rho`.
            type: object
            additionalProperties: false
            properties:
              experiments: {$ref: '#/$defs/count'}
              rho: {$ref: '#/$defs/list', items: {$ref: '#/$defs/rho'}}
              nulls: {type: integer, minimum: 19}
          far_tail:
            description: The `points` of a small sample, and the plain `nulls` counted on it for
              `far_tail.csv`.
            type: object
            additionalProperties: false
            properties: {points: {type: integer, minimum: 50}, nulls: {type: integer, minimum: 200}}
      masses:
        type: object
        additionalProperties: false
        properties:
          experiments:
            description: The samples on which the methods are compared, and those without signal.
            $ref: '#/$defs/count'
          rho:
            description: Their contrasts.
            $ref: '#/$defs/list'
            items: {$ref: '#/$defs/rho'}
          coverage:
            description: The `experiments` of the folded fit over ttbar, and its `detectors`.
            type: object
            additionalProperties: false
            properties:
              experiments: {$ref: '#/$defs/count'}
              detectors: {$ref: '#/$defs/list', items: {type: string}}
      detector:
        type: object
        additionalProperties: false
        properties:
          experiments:
            description: The samples for each detector.
            type: integer
            minimum: 2
          nulls:
            description: The most pseudo-experiments behind one p-value.
            type: integer
            minimum: 19
          rho:
            description: The contrast over each background, `uniform` and `ttbar`.
            type: object
            additionalProperties: false
            properties: {uniform: {$ref: '#/$defs/rho'}, ttbar: {$ref: '#/$defs/rho'}}
          scan:
            description: The detectors to try, from among `extensions.detectors`.
            $ref: '#/$defs/list'
            items: {type: string}
$defs:
  plain_cuts:
    type: object
    propertyNames: {enum: [lepton_pt, jet_pt, met]}
    additionalProperties: {type: number, minimum: 0}
  training:
    type: object
    additionalProperties: false
    required: [samples, epochs]
    properties: {samples: {type: integer, minimum: 5}, epochs: {$ref: '#/$defs/count'}}
