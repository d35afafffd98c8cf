# The descriptions are the manual's reference of the config.
# The upper limits of a batch and of a detector's resolutions are MadGraph's and the fit's.
$schema: https://json-schema.org/draft/2020-12/schema
description: The study's config. voroedge/study/jobs/config.py adds the checks that compare one
  key with another.
type: object
additionalProperties: false
required:
  [version, seed, engine, sources, datasets, analyses, scenarios, roc, pythia, madgraph, simulation,
   collider, training, extensions]
properties:
  version:
    description: The version of this format.
    const: 1
  seed:
    description: The root of every random stream.
    type: integer
    minimum: 0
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
  datasets:
    description: Your own files to tag. Each dataset has a name, its `files`, and any flags of
      `voroedge tag` but `plot` and `threads`.
    type: object
    propertyNames: {type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_-]*$'}
    additionalProperties: {$ref: '#/$defs/dataset'}
  analyses:
    type: object
    propertyNames: {$ref: '#/$defs/name'}
    additionalProperties:
      type: object
      additionalProperties: false
      required: [regions]
      properties:
        luminosity:
          description: Of the data, in 1/fb. Any simulated sample needs it.
          $ref: '#/$defs/positive'
        data:
          description: The recorded events. A sample has `files`, which may be patterns or addresses,
            or else a `sample` of the chain and any `detector`. It may have a `reading` of its own.
          type: object
          additionalProperties: false
          properties: &sample
            files: {$ref: '#/$defs/files'}
            sample: {type: string}
            detector: {type: string}
            reading: {$ref: '#/$defs/reading'}
        blind:
          description: If true, the data are not read, and every result is an expected one.
          type: boolean
        backgrounds:
          description: Simulated samples by name, with any `cross_section` in pb and `k_factor`.
            Their `estimate` is `control`, the default, if the different-flavour data show them, and
            `simulation` if they are to be added at their own rate.
          type: object
          propertyNames: {$ref: '#/$defs/name'}
          additionalProperties:
            type: object
            additionalProperties: false
            properties:
              <<: *sample
              cross_section: {$ref: '#/$defs/positive'}
              k_factor: {$ref: '#/$defs/positive'}
              estimate: {enum: [control, simulation]}
        signals:
          description: Simulated samples by name, with any `cross_section` and `k_factor`.
          type: object
          propertyNames: {$ref: '#/$defs/name'}
          additionalProperties:
            type: object
            additionalProperties: false
            properties:
              <<: *sample
              cross_section: {$ref: '#/$defs/positive'}
              k_factor: {$ref: '#/$defs/positive'}
        reading:
          description: How the files are read, by `tree`, `units`, `branches`, `preset`, `cuts`,
            `b_tag` and `allow_truncated`, as for the commands. A change reads them again.
          $ref: '#/$defs/reading'
        regions:
          description: By name, each with any of `require`, `met`, `z_veto`, `flavor`, `lepton_pt`,
            `lepton_eta`, `jet_pt`, `jet_eta` and `b_jets`, as for the commands.
          type: object
          minProperties: 1
          propertyNames: {$ref: '#/$defs/name', not: {const: workspaces}}
          additionalProperties:
            type: [object, 'null']
            additionalProperties: false
            properties:
              require: {type: [string, array], items: {type: string}}
              met: {type: number, minimum: 0}
              z_veto: {type: number, minimum: 0}
              flavor: {enum: [any, same, opposite]}
              lepton_pt: {type: number, minimum: 0}
              lepton_eta: {type: number, minimum: 0}
              jet_pt: {type: number, minimum: 0}
              jet_eta: {type: number, minimum: 0}
              b_jets: {type: boolean}
        systematics:
          type: object
          additionalProperties: false
          properties:
            jet_scale:
              description: The relative error of the jets' energy scale; by default 0.03.
              type: number
              minimum: 0
              maximum: 0.3
            luminosity:
              description: That of the luminosity; by default 0.02.
              type: number
              minimum: 0
              maximum: 0.3
            simulated_rate:
              description: That of the backgrounds that are taken from simulation; by default 0.3.
              type: number
              minimum: 0
              maximum: 2
            flavor_ratio:
              description: The ratio of same to different flavour, and its error. By default they are
                learnt from the events.
              type: array
              minItems: 2
              maxItems: 2
              prefixItems: [{$ref: '#/$defs/positive'}, {type: number, minimum: 0}]
        projections:
          description: Further luminosities for each signal's reach.
          type: array
          items: {$ref: '#/$defs/positive'}
        plane:
          type: object
          additionalProperties: false
          required: [process, x, y, masses, events]
          properties:
            process:
              description: The chain's process for every point, `cascade` or `three_body`.
              enum: [cascade, three_body]
            x:
              description: The values on the first axis, in GeV.
              $ref: '#/$defs/levels'
            y:
              description: Those on the second.
              $ref: '#/$defs/levels'
            masses:
              description: The chain's masses, each a number or a formula in x and y. A point whose
                masses do not fall is left out.
              type: array
              minItems: 3
              maxItems: 4
              items: {type: [number, string]}
            slepton_mass:
              description: For `three_body`, likewise.
              type: [number, string]
            events:
              description: How many to simulate for each point.
              $ref: '#/$defs/events'
            k_factor:
              description: A factor on the chain's cross sections, which are at leading order.
              $ref: '#/$defs/positive'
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
  simulation:
    type: object
    additionalProperties: false
    required:
      [energy, widths, card, detectors, minimum_bias_events, batch_events, samples, example]
    properties:
      energy:
        description: The energy of the proton collisions in GeV.
        $ref: '#/$defs/positive'
      widths:
        description: The widths of the squark, the heavier neutralino and the slepton in GeV.
        $ref: '#/$defs/widths'
      card:
        description: 'The default detector: `CMS`, `ATLAS`, `HLLHC`, `CMS_blind`, `CMS_PhaseII_noPU_v0`,
          or the path of any Delphes card.'
        type: string
        minLength: 1
      detectors:
        type: object
        propertyNames: {type: string, pattern: '^[a-z][a-z0-9_]*$'}
        additionalProperties:
          type: object
          additionalProperties: false
          required: [card]
          properties:
            card:
              description: A further detector's card, as above or `ATLAS_PileUp`. An overlay drops
                a whole detector or sample by setting it to `null`.
              type: string
              minLength: 1
            pile_up:
              description: The mean number of further collisions in an event, for a card with the
                module `PileUpMerger`.
              type: number
              exclusiveMinimum: 0
              maximum: 1000
            samples:
              description: The samples that `simulate` passes through it; all by default.
              $ref: '#/$defs/list'
              items: {type: string}
            events:
              description: The most events of each sample, rounded up to whole batches; all by
                default.
              $ref: '#/$defs/count'
      minimum_bias_events:
        description: The collisions from which the pile-up is drawn.
        type: integer
        minimum: 100
      batch_events:
        description: The events in one job.
        $ref: '#/$defs/batch'
      example:
        description: The events of each sample that the target `bundle_example` packs.
        type: object
        additionalProperties: {$ref: '#/$defs/count'}
      samples:
        type: object
        propertyNames: {type: string, pattern: '^[a-z][a-z0-9_]*$'}
        additionalProperties:
          type: object
          additionalProperties: false
          required: [process, events]
          properties:
            process:
              description: What to generate.
            use:
              description: '`design` if tuning may see the sample, or `test`, the default, if it
                is kept for published figures. `collider` refuses a design sample.'
              enum: [design, test]
            events:
              description: How many events, rounded up to whole batches.
              $ref: '#/$defs/count'
            masses:
              description: 'For a cascade: the squark, the heavier neutralino, the slepton and
                the lightest neutralino in GeV. For `three_body`: those without the slepton.'
              type: array
              items: {type: number, minimum: 0}
            slepton_mass:
              description: 'For `three_body`: that of all selectrons and smuons in GeV.'
              $ref: '#/$defs/positive'
            spectrum:
              description: 'For `slha`: the path of a spectrum file with decay tables, or
                `example`.'
              type: string
              minLength: 1
            least_leptons:
              description: 'For `slha`: keeps only the events whose decays give that many
                electrons and muons, those from taus included.'
              type: integer
              minimum: 0
            bias:
              type: object
              additionalProperties: false
              required: [pt, factor]
              properties:
                pt:
                  description: 'For a background: the missing pT in GeV, or for Z+jets the
                    boson''s pT, from which events are favoured most.'
                  type: number
                  minimum: 1
                  maximum: 100000
                factor:
                  description: How many times more often those are drawn than the softest.
                  type: number
                  exclusiveMinimum: 1
                  maximum: 100000000
            widths:
              description: This sample's own widths.
              $ref: '#/$defs/widths'
  collider:
    type: object
    additionalProperties: false
    required:
      [spectra, background, z_jets, background_events, rho, experiments, scan, fits, searches,
       detectors, region, limits, false_alarms]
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
              fitted alone and with as much ttbar, with two seeds, and with the remaining events
              as a calibration.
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
              `background_events` of ttbar. It may name another `detector`, and `cuts` on
              `lepton_pt`, `jet_pt` and `met`. For a whole spectrum it states the true `masses`.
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
                detector: {type: string}
                masses: {type: array, minItems: 3, maxItems: 4, items: {type: number, minimum: 0}}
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
                background_events: {$ref: '#/$defs/events'}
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
            items: {type: integer, minimum: 15}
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
  count: {type: integer, minimum: 1}
  events: {type: integer, minimum: 20}
  positive: {type: number, exclusiveMinimum: 0}
  fraction: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  rho: {type: number, minimum: 1}
  list: {type: array, minItems: 1, uniqueItems: true}
  files: {$ref: '#/$defs/list', items: {type: string, minLength: 1}}
  fractions: {$ref: '#/$defs/list', items: {$ref: '#/$defs/fraction'}}
  levels: {$ref: '#/$defs/list', items: {type: number, minimum: 0}}
  widths: {type: array, minItems: 3, maxItems: 3, items: {$ref: '#/$defs/positive'}}
  batch: {type: integer, minimum: 10, maximum: 1000000}
  masses: {type: array, minItems: 4, maxItems: 4, items: {type: number, minimum: 0}}
  name: {type: string, pattern: '^[A-Za-z0-9][A-Za-z0-9_-]{0,39}$'}
  reading:
    type: object
    additionalProperties: false
    properties:
      tree: {type: string}
      units: {enum: [GeV, MeV]}
      branches: {type: [string, object]}
      preset: {enum: [nanoaod, physlite]}
      cuts: {type: [string, array], items: {type: string}}
      b_tag: {type: string}
      allow_truncated: {type: boolean}
  plain_cuts:
    type: object
    propertyNames: {enum: [lepton_pt, jet_pt, met]}
    additionalProperties: {type: number, minimum: 0}
  training:
    type: object
    additionalProperties: false
    required: [samples, epochs]
    properties: {samples: {type: integer, minimum: 5}, epochs: {$ref: '#/$defs/count'}}
  dataset:
    type: object
    additionalProperties: false
    required: [files]
    properties:
      files: {$ref: '#/$defs/files'}
      columns: {$ref: '#/$defs/list', minItems: 2, maxItems: 3, items: {type: string}}
      box:
        type: array
        minItems: 2
        maxItems: 3
        items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
      tagger: {enum: [rsd, bins, multiscale, blurred, signal]}
      threshold: {type: number}
      scale: {type: boolean}
      encoding: {type: string}
      decimal: {enum: [., ',']}
      flavor: {enum: [any, same, opposite]}
      lepton_pt: {type: number, minimum: 0}
      lepton_eta: {type: number, minimum: 0}
      jet_pt: {type: number, minimum: 0}
      jet_eta: {type: number, minimum: 0}
      b_jets: {type: boolean}
      b_tag: {type: string, pattern: '^.+:[-+.0-9eE]+$'}
      preset: {enum: [nanoaod, physlite]}
      cuts: {type: array, items: {type: string}}
      require: {type: [string, array], items: {type: string}}
      cross_section:
        type: [number, object]
        exclusiveMinimum: 0
        additionalProperties: {$ref: '#/$defs/positive'}
      met: {type: number, minimum: 0}
      z_veto: {type: number, minimum: 0}
      luminosity: {type: number, exclusiveMinimum: 0}
      tree: {type: string}
      units: {enum: [GeV, MeV]}
      branches: {type: [string, object]}
      max_events: {$ref: '#/$defs/count'}
      allow_truncated: {type: boolean}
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
        description: The contrast that figures show; the largest by default.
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
          Figures 16 to 19 use the first.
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
          required: [masses, background_events, box_size]
          additionalProperties: false
          properties:
            kind: true
            rho: true
            figure_rho: true
            experiments: true
            batch_size: true
            bins: true
            plane: true
            masses:
              description: 'For `susy`: the four masses in GeV, heaviest first. `ttbar` uses them
                too.'
              $ref: '#/$defs/masses'
            background_events:
              description: 'For `susy`: the background points in the box.'
              $ref: '#/$defs/events'
            box_size:
              description: 'For `susy`: the side of the box in GeV². It must hold the endpoints.'
              $ref: '#/$defs/positive'
            top_bins:
              description: 'For `susy`: the best bins, whose cells figures 18 and 19 mark.'
              $ref: '#/$defs/count'
            pale_bins:
              description: 'For `susy`: further bins that they mark in pale colours.'
              type: integer
              minimum: 0
            slices:
              description: 'For `susy`: the planes drawn, in `m2_jl_far`.'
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
    required: [background_events, box_size, rho, ll_ranges, slices]
    properties:
      kind: true
      background_events:
        description: The ttbar rows in the box.
        $ref: '#/$defs/events'
      box_size:
        description: The side of the box in GeV².
        $ref: '#/$defs/positive'
      rho:
        description: The contrast.
        $ref: '#/$defs/rho'
      ll_ranges:
        description: The limits of figure 20's columns in GeV².
        $ref: '#/$defs/levels'
        minItems: 2
      slices:
        description: The planes of figure 21, in `m2_ll`.
        $ref: '#/$defs/levels'
