/** Room after a span's bytes, where a scanner may write and look. */
export const PADDING_BYTES = 64;

/** Part of the text: either a place in the file, which a worker reads for itself, or bytes that were unwrapped. */
export type Span = { readonly start: number; readonly length: number; readonly isLast: boolean } & (
  | { readonly descriptor: number }
  | { readonly buffer: ArrayBuffer }
);
