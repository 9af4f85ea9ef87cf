// The package's own entry starts WebAssembly as it loads, which not every runtime allows.
declare module 'hyparquet-compressors/src/lz4.js' {
  export { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
}
