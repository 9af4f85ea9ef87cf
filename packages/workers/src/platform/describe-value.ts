const LONGEST_TEXT = 60;

/** A short phrase for a value in an error message. It runs none of the value's own code. */
export function describeValue(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return JSON.stringify(value.length > LONGEST_TEXT ? `${value.slice(0, LONGEST_TEXT)}...` : value);
    case 'bigint':
      return `${value}n`;
    case 'function':
      return 'a function';
    case 'object':
      if (value === null) return 'null';
      if (value instanceof Promise) return 'a promise';
      return Array.isArray(value) ? 'an array' : 'an object';
    default:
      return String(value);
  }
}
