import { closeSync, fstatSync, openSync, read, readSync, type Stats, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { fileError } from './faults.ts';

/** One call of `read` takes less than 2 GiB. */
const LONGEST_READ = 2 ** 30;
/** A shorter read takes less time than handing it to another thread does. */
const LEAST_ASYNC_READ = 2 ** 17;

const readAsync = promisify(read);

/** A file that is open. Its descriptor serves every thread. */
export interface OpenFile {
  readonly fd: number;
  /** Does nothing the second time. */
  close(): void;
}

/** Fills `target` from `position`, on any thread. */
export function readInto(descriptor: number, target: Uint8Array, position: number): void {
  for (let done = 0; done < target.length; ) {
    const count = readSync(descriptor, target, done, Math.min(target.length - done, LONGEST_READ), position + done);
    if (count === 0) throw new Error('The file became shorter while it was being read');
    done += count;
  }
}

/** A file as it was when first looked at. Each scan opens it anew. */
export class DataFile {
  readonly path: string;
  readonly label: string;
  readonly size: number;
  readonly #stats: Stats;

  constructor(location: string | URL, label?: string) {
    const path = typeof location === 'string' ? location : fileURLToPath(location);
    this.path = resolve(path);
    this.label = label ?? path;
    this.#stats = statSync(path);
    this.size = this.#stats.size;
    if (this.#stats.isDirectory()) throw fileError(this.label, 'this is a folder, not a file.');
    if (!this.#stats.isFile())
      throw fileError(this.label, 'this is a pipe or a device. Save its data to a file first.');
  }

  /** Tells this state of the file from others, on any machine that mounts it. */
  get version(): string {
    return `${this.size} bytes, changed ${this.#stats.mtime.toISOString()}`;
  }

  /** The first `length` bytes, or all if there are fewer. */
  head(length: number): Buffer {
    const descriptor = openSync(this.path, 'r');
    try {
      const bytes = Buffer.alloc(Math.min(length, this.size));
      readInto(descriptor, bytes, 0);
      return bytes;
    } finally {
      closeSync(descriptor);
    }
  }

  open(): OpenFile {
    const fd = openSync(this.path, 'r');
    let isOpen = true;
    const close = (): void => {
      if (isOpen) closeSync(fd);
      isOpen = false;
    };
    const { size, mtimeMs } = fstatSync(fd);
    if (size === this.size && mtimeMs === this.#stats.mtimeMs) return { fd, close };
    close();
    throw fileError(this.label, 'the file has changed since it was opened. Open it again.');
  }

  /** Refuses a place that the file's own data gives, if it lies outside the file. */
  assertWithin(position: number, length: number): void {
    if (!(position >= 0 && length >= 0 && position + length <= this.size)) throw this.#cutShort();
  }

  #cutShort(): Error {
    return fileError(this.label, 'the file is cut short or damaged: it points past its own end.');
  }

  /** Exactly `length` bytes, in a buffer of their own, without holding the thread for long. */
  async read({ fd }: OpenFile, position: number, length: number): Promise<Uint8Array<ArrayBuffer>> {
    this.assertWithin(position, length);
    const bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    for (let done = 0; done < length; ) {
      const span = [fd, bytes, done, Math.min(length - done, LONGEST_READ), position + done] as const;
      const bytesRead = length < LEAST_ASYNC_READ ? readSync(...span) : (await readAsync(...span)).bytesRead;
      if (bytesRead === 0) throw this.#cutShort();
      done += bytesRead;
    }
    return bytes;
  }
}
