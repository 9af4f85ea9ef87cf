import { commonObject, isEmpty, touchesView } from './footprint.ts';
import { changesOfIterating } from './iteration.ts';
import type { Footprint, Lambda } from './lambda.ts';

const ELEMENTS = 'the elements';

const firstName = ({ variables, names, elements }: Footprint): string =>
  [...variables, ...names.values()][0] ?? (elements ? ELEMENTS : 'outer state');

const isUnshared = (object: object) => Reflect.get(object, Symbol.toStringTag) !== 'SharedArrayBuffer';

function overlap(written: Footprint, other: Footprint, counts?: (object: object) => boolean): string | undefined {
  if (isEmpty(written) || isEmpty(other)) return undefined;
  if (written.anything) return firstName(other);
  if (other.anything) return firstName(written);
  for (const name of written.variables) if (other.variables.has(name)) return name;
  const otherValues = [...other.moduleValues.values()];
  for (const [name, value] of written.moduleValues) if (otherValues.includes(value)) return name;
  const object = commonObject(written, other, counts);
  if (object) return written.names.get(object) ?? other.names.get(object) ?? 'a captured object';
  // An element may be a captured object too.
  return written.elements && (other.elements || other.objects.size > 0) ? ELEMENTS : undefined;
}

/**
 * Names the state that `writer` may write and `reader` may read or write. Stores to shared arrays are unordered, and
 * so do not conflict with each other. Whether the source's elements reach what `writer` writes is for `isPlainData`.
 */
export function mayConflict(writer: Lambda, reader: Lambda): string | undefined {
  return overlap(writer.writes, reader.reads) ?? overlap(writer.writes, reader.writes, isUnshared);
}

/** Names the state that one of `readers` reads and that reading `iterable` plainly changes. */
export function changedByIterating(iterable: object, readers: readonly Lambda[]): string | undefined {
  const changes = changesOfIterating(iterable);
  return readers.map(({ reads }) => overlap(changes, reads)).find(Boolean);
}

/** Whether `writer` may change `value` itself, such as the source array. */
export function mayWrite({ writes }: Lambda, value: object): boolean {
  return writes.anything || (ArrayBuffer.isView(value) ? touchesView(writes, value) : writes.objects.has(value));
}
