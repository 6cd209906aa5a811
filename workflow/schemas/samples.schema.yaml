$schema: https://json-schema.org/draft/2020-12/schema
description: One row of the sample sheet. Other columns are allowed and ignored.
type: object
properties:
  sample:
    description: Names the sample's folder. Letters, digits, dots, dashes and underscores.
    type: string
    pattern: "^\\w[\\w.-]*$"
  reads:
    description: A file or folder of reads, relative to the sheet.
    type: string
  preset:
    enum: [auto, ava-ont, ava-pb]
required: [sample, reads]
