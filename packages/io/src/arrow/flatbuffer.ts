/** A table in a FlatBuffer, whose fields go by their order in its schema. Reading past the view throws. */
export class FlatTable {
  readonly #at: number;

  /** `pointer` is the place of the offset that leads to it. */
  constructor(
    readonly view: DataView,
    readonly pointer = 0,
  ) {
    this.#at = pointer + view.getUint32(pointer, true);
  }

  byte(field: number, fallback = 0): number {
    const at = this.#placeOf(field);
    return at ? this.view.getUint8(at) : fallback;
  }

  int(field: number, fallback = 0): number {
    const at = this.#placeOf(field);
    return at ? this.view.getInt32(at, true) : fallback;
  }

  string(field: number): string {
    const [start, length] = this.#spanOf(field, 1);
    return Buffer.from(this.view.buffer, this.view.byteOffset + start, length).toString();
  }

  tables(field: number): FlatTable[] {
    const [start, length] = this.#spanOf(field, 4);
    return Array.from({ length }, (_, index) => new FlatTable(this.view, start + 4 * index));
  }

  long(field: number): number {
    const at = this.#placeOf(field);
    return at && longAt(this.view, at);
  }

  table(field: number): FlatTable | undefined {
    const at = this.#placeOf(field);
    return at ? new FlatTable(this.view, at) : undefined;
  }

  /** A vector of structs that each start with a 64-bit integer or two. */
  vector(field: number, stride: number): { readonly length: number; long(index: number, member?: number): number } {
    const { view } = this;
    const [start, length] = this.#spanOf(field, stride);
    const long = (index: number, member = 0): number => {
      if (!(index >= 0 && index < length)) throw new Error('a batch does not match the schema');
      return longAt(view, start + index * stride + 8 * member);
    };
    return { length, long };
  }

  /** Where the elements of a vector start, and how many there are. */
  #spanOf(field: number, stride: number): [start: number, length: number] {
    const { view } = this;
    const at = this.#placeOf(field);
    const start = at && at + view.getUint32(at, true) + 4;
    const length = at && view.getUint32(start - 4, true);
    if (start + length * stride > view.byteLength) throw new Error('its metadata points past its own end');
    return [start, length];
  }

  /** 0 for a field that is absent. */
  #placeOf(field: number): number {
    const [view, at] = [this.view, this.#at];
    const vtable = at - view.getInt32(at, true);
    const slot = 4 + 2 * field;
    const offset = slot < view.getUint16(vtable, true) ? view.getUint16(vtable + slot, true) : 0;
    return offset && at + offset;
  }
}

export const longAt = (view: DataView, at: number): number =>
  view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true);
