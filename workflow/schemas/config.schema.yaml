$schema: https://json-schema.org/draft/2020-12/schema
description: The workflow's settings, which config/config.yaml explains.
type: object
properties:
  samples: {type: string, minLength: 1}
  shards: {type: integer, minimum: 1}
  preset: {enum: [ava-ont, ava-pb]}
  polish: {type: boolean}
  report: {type: boolean}
  layout_options: {type: string}
required: [samples, shards, preset, polish, report, layout_options]
additionalProperties: false
