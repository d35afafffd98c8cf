# The keys of a user's own files.
properties:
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
        chain:
          description: The decay chain, as `--chain` takes it. It sets the selection and the masses.
          type: string
        luminosity:
          description: Of the data, in 1/fb. Any simulated sample needs it.
          $ref: '#/$defs/positive'
        data:
          description: The recorded events. A sample has `files`, which may be patterns or addresses,
            or else a `sample` of the chain and any `detector`. It may have a `reading` of its own, and
            a `weight`, which is a scale factor as for the commands. Or it has `events`, which are
            numbers for each region's bins.
          type: object
          additionalProperties: false
          properties:
            events: {$ref: '#/$defs/counts'}
            <<: &sample
              files: {$ref: '#/$defs/files'}
              sample: {type: string}
              detector: {type: string}
              reading: {$ref: '#/$defs/reading'}
              weight: {type: [string, number]}
        blind:
          description: If true, the signal regions stay closed, and their results are the expected
            ones. The data are read only for control and validation regions.
          type: boolean
        background:
          description: With `flavor`, the different-flavour data show most of it, and the samples
            that they do not show are added. With `simulation`, the `backgrounds` are all of it. That
            is the default if the chain has no pair `l l`, the data are numbers, or a region of different flavour normalises a
            sample; otherwise it is `flavor`.
          enum: [flavor, simulation]
        drell_yan:
          description: Beside the flavour control it is learnt from the `data`, the default, unless
            it is among the backgrounds that are taken from `simulation`.
          enum: [data, simulation]
        backgrounds:
          description: Simulated samples by name, with any `cross_section` in pb and `k_factor`.
            Their `estimate` is `control`, the default, if the different-flavour data show them, and
            `simulation` if they are to be added at their own rate. `normalized_in` names the
            control regions that set that rate. Recorded events have a `factor`, with its error, in
            place of a cross section. Published numbers are `events` and `errors` for each region's bins.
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
              normalized_in: {$ref: '#/$defs/names'}
              factor: {$ref: '#/$defs/measured'}
              events: {$ref: '#/$defs/counts'}
              errors: {$ref: '#/$defs/counts'}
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
        calibration:
          description: One of the `signals`, with its `masses` in GeV, heaviest first. The fit of the
            masses then takes its detector and its production, under its systematic errors.
          type: object
          required: [signal, masses]
          additionalProperties: false
          properties:
            signal: {$ref: '#/$defs/name'}
            masses: {type: array, minItems: 2, maxItems: 5, items: {type: number, minimum: 0}}
        reading:
          description: How the files are read, by `tree`, `units`, `branches`, `preset`, `cuts`,
            `b_tag` and `allow_truncated`, as for the commands. A sample's own `cuts` add to these. A
            change reads the files again.
          $ref: '#/$defs/reading'
        regions:
          description: By name, each with any of `require`, `met`, `z_veto`, `flavor`, `lepton_pt`,
            `lepton_eta`, their likes for `jet`, `photon` and `tau`, and `b_jets`, as for the commands. Its `role` is
            `signal`, the default, `control` or `validation`. Its `bins` are the edges of some
            quantities, or the most Voronoi regions. It may have a `background`, `drell_yan` and
            `flavor_ratio` of its own.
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
              <<: &acceptance
                lepton_pt: {type: number, minimum: 0}
                lepton_eta: {type: number, minimum: 0}
                jet_pt: {type: number, minimum: 0}
                jet_eta: {type: number, minimum: 0}
                photon_pt: {type: number, minimum: 0}
                photon_eta: {type: number, minimum: 0}
                tau_pt: {type: number, minimum: 0}
                tau_eta: {type: number, minimum: 0}
              b_jets: {type: boolean}
              role: {enum: [signal, control, validation]}
              bins:
                type: [integer, object]
                minimum: 1
                minProperties: 1
                additionalProperties: {$ref: '#/$defs/edges'}
              background: {enum: [flavor, simulation]}
              drell_yan: {enum: [data, simulation]}
              flavor_ratio: {$ref: '#/$defs/measured'}
        combine:
          description: By name, lists of signal regions that share no event. Each gives one more
            limit, from all its regions in one likelihood.
          type: object
          propertyNames: {$ref: '#/$defs/name', not: {const: workspaces}}
          additionalProperties: {$ref: '#/$defs/list', minItems: 2, items: {type: string}}
        distributions:
          description: Further quantities of `require` to draw in each region; a list, or each with
            its edges.
          type: [array, object]
          maxItems: 21
          maxProperties: 21
          items: {type: string}
          additionalProperties: {anyOf: [{$ref: '#/$defs/edges'}, {type: 'null'}]}
        systematics:
          description: Beside the four keys below, any error by its name. It acts on its `samples`, by
            default all the simulated ones, through a `rate`, a `weight`, other `files` or a
            `jet_scale`. The first three have an `up` and may have a `down`; a rate may be one number.
          type: object
          propertyNames: {$ref: '#/$defs/name'}
          additionalProperties:
            type: object
            additionalProperties: false
            properties:
              samples: {$ref: '#/$defs/names'}
              rate:
                type: [number, object]
                minimum: 0
                maximum: 2
                required: [up]
                additionalProperties: false
                properties: {up: &change {type: number, exclusiveMinimum: -1, maximum: 10}, down: *change}
              weight:
                type: object
                required: [up]
                additionalProperties: false
                properties: {up: {type: [string, number]}, down: {type: [string, number]}}
              files:
                type: object
                required: [up]
                additionalProperties: false
                properties: {up: {$ref: '#/$defs/names'}, down: {$ref: '#/$defs/names'}}
              jet_scale: {type: number, exclusiveMinimum: 0, maximum: 0.3}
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
              $ref: '#/$defs/measured'
        projections:
          description: Further luminosities for each signal's reach.
          type: array
          items: {$ref: '#/$defs/positive'}
        plane:
          type: object
          additionalProperties: false
          required: [process, events]
          dependentRequired: {x: [y], y: [x]}
          properties:
            process:
              description: The process for every point. `chain` makes pairs of the analysis's own.
              enum:
                [cascade, three_body, chain, slha, squarks_z, squarks_slepton, gluinos_z, gluinos_slepton]
            least_leptons:
              description: As for a sample. The limits stay those on the cross section before it.
              type: integer
              minimum: 0
            spectrum:
              description: For `slha`, the path of each point's file, with `{x}` and `{y}` in it.
              type: string
              pattern: '\{x\}.*\{y\}|\{y\}.*\{x\}'
            points:
              description: Further points as `[x, y]`, beside the grid or in its place.
              $ref: '#/$defs/places'
            cross_section:
              description: '`reference`, the default for a simplified model at 13 TeV; `generator`,
                the default otherwise; `spectrum` for XSECTION blocks; or the path of your table.'
              type: string
              minLength: 1
            order:
              description: That of your cross sections, such as NLO+NLL, for the figure and HEPData.
              type: string
            compare:
              description: Contours to draw beside yours, each as a list of `[x, y]` by its label.
              type: object
              additionalProperties: {$ref: '#/$defs/places'}
            gain:
              description: For a search whose backgrounds are numbers, it asks what Voronoi regions
                would add to its bins.
              type: object
              additionalProperties: false
              required: [shapes]
              properties:
                chain:
                  description: The one whose masses the Voronoi regions are in.
                  type: string
                points:
                  description: Those of the plane to measure it at; by default all.
                  $ref: '#/$defs/places'
                shapes:
                  description: Simulations of the backgrounds, by any name. The first entry counts,
                    and the others check it.
                  type: object
                  minProperties: 1
                  propertyNames: {pattern: '^[\w-]+$'}
                  additionalProperties:
                    type: object
                    additionalProperties: false
                    required: [control, simulation]
                    properties:
                      control:
                        description: The part that the different-flavour events show.
                        $ref: '#/$defs/shape'
                      simulation:
                        description: The rest, such as dibosons with a Z.
                        $ref: '#/$defs/shape'
            branching_ratio:
              description: For `chain`, the share of the first particle's decays that follow it.
              type: number
              exclusiveMinimum: 0
              maximum: 1
            x:
              description: The values on the first axis, in GeV. The grid has 2,000 points at most.
              $ref: '#/$defs/levels'
            y:
              description: Those on the second.
              $ref: '#/$defs/levels'
            masses:
              description: The chain's masses, each a number or a formula in x and y. A point whose
                masses do not fall is left out.
              type: array
              minItems: 2
              maxItems: 5
              items: {type: [number, string]}
            slepton_mass:
              description: For `three_body`, likewise.
              type: [number, string]
            events:
              description: How many to simulate for each point.
              $ref: '#/$defs/events'
            k_factor:
              description: A factor on the cross sections.
              $ref: '#/$defs/positive'
$defs:
  shape:
    type: object
    additionalProperties: false
    properties:
      sample: {description: One of `simulation.samples`., type: string}
      files: {description: Or your own., type: array, minItems: 1, items: {type: string}}
      cross_section: {description: 'In pb, if the files state none.', $ref: '#/$defs/positive'}
      without:
        description: Quantities whose cuts it need not pass, where too few events would.
        type: array
        items: {type: string}
      require:
        description: Requirements in the place of those.
        type: array
        items: {type: string}
  places:
    type: array
    items: {type: array, minItems: 2, maxItems: 2, items: {type: number}}
  names: {type: [string, array], minItems: 1, uniqueItems: true, items: {type: string}}
  edges: {type: array, minItems: 2, items: {type: [number, string]}}
  measured:
    type: array
    minItems: 2
    maxItems: 2
    prefixItems: [{$ref: '#/$defs/positive'}, {type: number, minimum: 0}]
  counts:
    type: object
    minProperties: 1
    additionalProperties: {type: [number, array], minimum: 0, items: {type: number, minimum: 0}}
  reading:
    type: object
    additionalProperties: false
    properties:
      tree: {type: string}
      units: {enum: [GeV, MeV]}
      branches: {type: [string, object]}
      preset: {enum: [nanoaod, physlite, none]}
      cuts: {type: [string, array], items: {type: string}}
      b_tag: {type: string}
      allow_truncated: {type: boolean}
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
      chain: {type: string}
      <<: *acceptance
      b_jets: {type: boolean}
      b_tag: {type: string, pattern: '^.+:[-+.0-9eE]+$'}
      preset: {enum: [nanoaod, physlite, none]}
      cuts: {type: array, items: {type: string}}
      weight: {type: [string, number]}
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
