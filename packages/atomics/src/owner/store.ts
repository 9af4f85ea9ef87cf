import type { Command, Request } from './owner.ts';

/** Bounds the replies kept for repeated requests, in characters. */
const REPLY_BUDGET = 2 ** 20;
const REPLY_OVERHEAD = 64;
const LEAST_SWEEP_SIZE = 1024;

interface Entry {
  readonly text: string;
  readonly ttlMs: number;
  readonly expiresAt: number;
}

function textAfter(command: Command, text: string): string {
  switch (command.op) {
    case 'set':
      return command.value;
    case 'swap':
      return text === command.expected ? command.value : text;
    case 'add':
      return String(BigInt.asIntN(command.bits, BigInt(text) + BigInt(command.delta)));
    default:
      return text;
  }
}

/** The entries of an owner thread. */
export class Store {
  readonly #entries = new Map<string, Entry>();
  #sweepSize = LEAST_SWEEP_SIZE;
  // Two generations: when the newer is full the older is dropped whole.
  #replies = new Map<string, string>();
  #olderReplies = new Map<string, string>();
  #replyCost = 0;

  get size(): number {
    return this.#entries.size;
  }

  apply({ id, key, initial, ttlMs, command }: Request, now: number): string {
    const repeated = this.#replies.get(id) ?? this.#olderReplies.get(id);
    if (repeated !== undefined) return repeated;
    const found = this.#entries.get(key);
    const entry = found && now < found.expiresAt ? found : { text: initial, ttlMs: Number.POSITIVE_INFINITY };
    const span = ttlMs ?? entry.ttlMs;
    if (command.op === 'destroy') this.#entries.delete(key);
    else this.#entries.set(key, { text: textAfter(command, entry.text), ttlMs: span, expiresAt: now + span });
    if (command.op !== 'get') this.#record(id, entry.text);
    if (this.#entries.size >= this.#sweepSize) this.#sweep(now);
    return entry.text;
  }

  #record(id: string, reply: string): void {
    if (this.#replyCost > REPLY_BUDGET) {
      this.#olderReplies = this.#replies;
      this.#replies = new Map();
      this.#replyCost = 0;
    }
    this.#replies.set(id, reply);
    this.#replyCost += reply.length + REPLY_OVERHEAD;
  }

  /** Runs whenever the entries have doubled, so expired ones cost a bounded share of memory and no timer. */
  #sweep(now: number): void {
    for (const [key, { expiresAt }] of this.#entries) if (expiresAt <= now) this.#entries.delete(key);
    this.#sweepSize = Math.max(LEAST_SWEEP_SIZE, 2 * this.#entries.size);
  }
}
