// What may enter an atomic. Each check gives the value in its one normal form.
import { describeValue } from '@fanfold/workers/threads';

export function checkInteger(value: unknown): number {
  if (typeof value !== 'number') throw new TypeError(`Expected a 32-bit integer, not ${describeValue(value)}`);
  if ((value | 0) === value) return value | 0;
  throw new RangeError(`${value} is not a 32-bit integer; round it, wrap it with \`| 0\`, or use a Long`);
}

export function checkLong(value: unknown): bigint {
  if (typeof value === 'bigint') {
    if (BigInt.asIntN(64, value) === value) return value;
    throw new RangeError(`${value} does not fit in 64 bits; wrap it with BigInt.asIntN(64, value)`);
  }
  if (typeof value !== 'number') throw new TypeError(`Expected a bigint, not ${describeValue(value)}`);
  if (Number.isSafeInteger(value)) return BigInt(value);
  throw new RangeError(`${value} is not a safe integer; pass a bigint`);
}

export function checkDouble(value: unknown): number {
  if (typeof value === 'number') return value;
  throw new TypeError(`Expected a number, not ${describeValue(value)}`);
}

export function checkBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  throw new TypeError(`Expected true or false, not ${describeValue(value)}`);
}
