// A column of numbers with a cell that is none is reported with that cell, and does not stop the others.
import type { FileError } from '@fanfold/io/internal';
import { withFlags } from './options.ts';

export interface MixedColumn {
  readonly name: string;
  /** The first cell that does not fit, and where it is. */
  readonly text: string;
  readonly file: string;
  readonly line?: number | undefined;
  readonly row?: number | undefined;
  /** The error that reading the column as numbers gives, with its advice. */
  readonly message: string;
}

/** Undefined if the error is about no single cell. */
export function mixedColumnOf({ column: name, text, file, line, row, message }: FileError): MixedColumn | undefined {
  return name === undefined || text === undefined
    ? undefined
    : { name, text, file, line, row, message: withFlags(message) };
}
