// Flechette's public reader takes a whole file in memory. These parts of it take one message at a time.
declare module '@uwdata/flechette/src/decode/*.js' {
  export { decodeBlocks } from '@uwdata/flechette/dist/types/decode/block.js';
  export { decodeDictionaryBatch } from '@uwdata/flechette/dist/types/decode/dictionary-batch.js';
  export { decodeRecordBatch } from '@uwdata/flechette/dist/types/decode/record-batch.js';
  export { decodeSchema } from '@uwdata/flechette/dist/types/decode/schema.js';
  export { createTable } from '@uwdata/flechette/dist/types/decode/table-from-ipc.js';
}

declare module '@uwdata/flechette/src/util/read.js' {
  export * from '@uwdata/flechette/dist/types/util/read.js';
}

declare module '@uwdata/flechette/src/compression.js' {
  export * from '@uwdata/flechette/dist/types/compression.js';
}
