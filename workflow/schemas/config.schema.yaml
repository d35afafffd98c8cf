# The descriptions are the manual's reference of the config.
# The upper limits of a batch and of a detector's resolutions are MadGraph's and the fit's.
$schema: https://json-schema.org/draft/2020-12/schema
description: What all parts of the config share. voroedge/config.py adds the files beside this one,
  and the checks that compare one key with another.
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
