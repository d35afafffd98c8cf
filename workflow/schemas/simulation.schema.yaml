# The simulation's keys, whose defaults are in config/simulation.yaml.
properties:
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
      card_settings: &card_settings
        description: 'Changes to that card, by module and setting, as in
          `{FastJetFinder: {ParameterR: 0.4}}`. The card must have each of them.'
        type: object
        propertyNames: {type: string, pattern: '^\w+$'}
        additionalProperties:
          type: object
          propertyNames: {type: string, pattern: '^\w+$'}
          additionalProperties: {type: [number, boolean, string], pattern: '^[^{}\\]+$'}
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
            card_settings: *card_settings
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
                the lightest neutralino in GeV. For `three_body`: those without the slepton. For
                `chain` and the simplified models: those of the new particles, heaviest first.'
              type: array
              items: {type: number, minimum: 0}
            chain:
              description: 'For `chain`: its steps, as `--chain` takes them.'
              type: string
            branching_ratio:
              description: 'For `chain`: the share of the first particle''s decays that follow it.'
              type: number
              exclusiveMinimum: 0
              maximum: 1
            slepton_mass:
              description: 'For `three_body`: that of all selectrons and smuons in GeV.'
              $ref: '#/$defs/positive'
            spectrum:
              description: 'For `slha`: the path of a spectrum file with decay tables, or
                `example`.'
              type: string
              minLength: 1
            least_leptons:
              description: 'For `slha` and the simplified models: keeps only the events whose
                decays give that many electrons and muons, those from taus included.'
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
                ht:
                  description: Likewise for the scalar sum of the quarks' and gluons' pT.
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
