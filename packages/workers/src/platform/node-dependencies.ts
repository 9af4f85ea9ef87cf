import Module from 'node:module';
import { builtin } from './node-modules.ts';

/**
 * A dependency, in this build's own module format where Node can load that synchronously, so that it is the same
 * copy that the user's code gets. Undefined if it cannot be found, as in a bundle.
 * A CommonJS build must define `import.meta.url` as `__filename`, and `import.meta.resolve` as `undefined`.
 */
export function loadSync(specifier: string): unknown {
  const load = (locate: () => string): unknown => {
    try {
      return Module.createRequire(import.meta.url)(locate());
    } catch {
      return undefined;
    }
  };
  return load(() => builtin('node:url').fileURLToPath(import.meta.resolve(specifier))) ?? load(() => specifier);
}
