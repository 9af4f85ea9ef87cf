// Chooses how each value of a kernel's output becomes a column.

import type { ColumnLayout } from '../code.ts';
import { ARRAYS, type Id, type OutputColumn } from '../graph.ts';
import { MOST_COLUMNS } from '../header.ts';
import type { ControlFlow } from './control-flow.ts';
import { intBehind, type Stored, storedTest, storedValue } from './stored.ts';
import { Unsupported } from './unsupported.ts';
import { choicesOf, distribute, type RecordValue, type Value } from './values.ts';

const COLUMN_ARRAYS = { int: 'Int32Array', long: 'BigInt64Array', double: 'Float64Array' };

export function storedForm(flow: ControlFlow, value: Value): Stored {
  const stored = storedValue(flow, value);
  const int = stored.isDate ? undefined : intBehind(flow.graph, flow.inputs.inputs, stored.id);
  return int === undefined ? stored : { ...stored, id: int, kind: 'int' };
}

export const isRecord = (value: Value): boolean => choicesOf(value).some(({ kind }) => kind === 'record');

export class ColumnWriter {
  readonly columns: OutputColumn[] = [];
  positions: number | undefined;
  readonly #isFiltered: boolean;

  constructor(readonly flow: ControlFlow) {
    this.#isFiltered = flow.graph.nodes[flow.graph.when].op !== 'live';
  }

  stored(stored: Stored, narrowing: OutputColumn['narrows']): ColumnLayout {
    const { id, kind, isDate, labels, expressions, isValid, absent } = stored;
    const narrows = kind === 'double' && !isDate ? narrowing : undefined;
    const values = this.write({ node: id, array: COLUMN_ARRAYS[kind], ...(narrows && { narrows }) });
    return { values, validity: this.#flags(isValid), absent, isDate, labels, expressions };
  }

  /** A cell of the source that is given unchanged, in an array of a class that kernels write. */
  cell(value: Value): ColumnLayout | undefined {
    const { source } = this.flow;
    const like = source.columnOf(value);
    if (like === undefined) return undefined;
    const { array, holds } = source.forms[like];
    const isWritable = Object.values(COLUMN_ARRAYS).includes(array);
    if (isWritable && !this.#isFiltered) return { picked: like };
    if (!isWritable && !(holds && holds !== 'dates' && array in ARRAYS)) return undefined;
    const values = this.write({ node: source.stored(like), array: isWritable ? array : COLUMN_ARRAYS.int });
    return { values, validity: this.#flags(source.isValid(like)), like };
  }

  /** Objects, which must all have the same fields. */
  records(value: Value): ColumnLayout {
    const { flow } = this;
    const choices = choicesOf(value);
    const names = choices.map((one) => one.kind === 'record' && JSON.stringify([...one.fields.keys()]));
    if (names.some((own) => own !== names[0])) {
      throw new Unsupported(
        'gives objects that differ in their fields, or other values too; give each the same fields',
      );
    }
    const [{ fields }] = choices as RecordValue[];
    const members = Array.from(fields, ([name, field]) => {
      if (choices.length === 1 && typeof field === 'number') return this.#picked(field);
      const member = distribute(flow.graph, value, (one) => flow.source.field(one as RecordValue, name) as Value);
      const column = flow.source.columnOf(member);
      return column === undefined ? this.stored(storedForm(flow, member), 'exactly') : this.#picked(column);
    });
    return { fields: [...fields.keys()], members };
  }

  /** JavaScript picks these cells, so that a kernel neither reads nor copies the fields of the rows that it drops. */
  #picked(column: number): ColumnLayout {
    if (this.#isFiltered) {
      this.positions = this.write({ node: this.flow.graph.add('position', 'integer', []), array: COLUMN_ARRAYS.int });
    }
    return { picked: column };
  }

  #flags(test: Id | undefined): number | undefined {
    if (test === undefined) return undefined;
    return this.write({ node: storedTest(this.flow.graph, test).id, array: COLUMN_ARRAYS.int });
  }

  write(column: OutputColumn): number {
    const { columns } = this;
    const at = columns.findIndex(({ node, narrows }) => node === column.node && narrows === column.narrows);
    if (at >= 0) return at;
    if (columns.length === MOST_COLUMNS) {
      throw new Unsupported('has too many keys and results to compile; ask for fewer at once');
    }
    return columns.push(column) - 1;
  }
}
