/** `import source from './entry.ts?embedded'` gives that module, bundled, as text that a thread can evaluate. */
declare module '*?embedded' {
  const source: string;
  export default source;
}
