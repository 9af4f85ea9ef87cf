// Gzipped and transcoded text can only be made from its start. A node is asked for its ranges by separate jobs, nearly
// in order, so it keeps its place in the text between them.
import type { DataFile } from '../scan/data-file.ts';
import { type TextBytes, textBytesOf, type Wrapping } from '../text/text-bytes.ts';
import type { TextRange } from '../text/text-range.ts';

/** How many ranges a scan asks for at once, and so how far back a later request may reach. */
export const RANGES_AHEAD = 3;
const MOST_CURSORS = 8;
const IDLE_MS = 10_000;
const STEP_BYTES = 2 ** 20;

class TextCursor {
  readonly #open: () => TextBytes;
  readonly #idle: NodeJS.Timeout;
  #text: TextBytes | undefined;
  /** The text before this is gone. */
  #start = 0;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(open: () => TextBytes, onIdle: () => void) {
    this.#open = open;
    this.#idle = setTimeout(onIdle, IDLE_MS).unref();
  }

  range(start: number, length: number): Promise<TextRange> {
    const range = this.#turn.then(async () => {
      if (start < this.#start) await this.#rewind();
      this.#text ??= this.#open();
      // In steps, so that a node which takes over halfway does not hold all that it passes.
      while (this.#start + STEP_BYTES < start - RANGES_AHEAD * length) {
        this.#start += STEP_BYTES;
        await this.#text.range(this.#start, this.#start);
        this.#text.advance(this.#start);
        this.#idle.refresh();
      }
      this.#idle.refresh();
      return this.#text.range(start, start + length);
    });
    this.#turn = range.catch(() => {});
    return range;
  }

  close(): void {
    clearTimeout(this.#idle);
    this.#turn.then(() => this.#rewind()).catch(() => {});
  }

  async #rewind(): Promise<void> {
    await this.#text?.close();
    [this.#text, this.#start] = [undefined, 0];
  }
}

/** In order of last use. */
const cursors = new Map<string, TextCursor>();

function close(pass: string): void {
  cursors.get(pass)?.close();
  cursors.delete(pass);
}

/** As much of the range as the text has. `pass` names one scan of the file. */
export function unwrapped(file: DataFile, wrapping: Wrapping, pass: string, range: TextRange): Promise<TextRange> {
  const open = (): TextBytes => textBytesOf(file, file.open(), wrapping);
  const cursor = cursors.get(pass) ?? new TextCursor(open, () => close(pass));
  cursors.delete(pass);
  cursors.set(pass, cursor);
  if (cursors.size > MOST_CURSORS) close(cursors.keys().next().value as string);
  return cursor.range(range.start, range.length);
}
