$schema: https://json-schema.org/draft/2020-12/schema
description: The workflow's settings, which config/config.yaml explains.
type: object
properties:
  samples: {type: string, minLength: 1}
  run: {type: string}
  sample_sheet: {type: string}
  reference: {type: string}
  overlapper: {enum: [native, mappy]}
  shards: {type: integer, minimum: 1}
  preset: {enum: [auto, ava-ont, ava-pb]}
  consensus: {type: boolean}
  polish: {type: boolean}
  report: {type: boolean}
  layout_options: {type: string}
  max_mem_mb: {type: integer, minimum: 1}
required: [samples, run, sample_sheet, reference, overlapper, shards, preset, consensus, polish,
  report, layout_options, max_mem_mb]
additionalProperties: false
