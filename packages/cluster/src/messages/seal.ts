import { createHmac, timingSafeEqual } from 'node:crypto';
import { Deserializer, Serializer } from 'node:v8';
import { FORMAT, unknownFormat } from '../redis/keys.ts';
import type { Settings } from '../settings.ts';

const MAC_BYTES = 32;

/** A structured clone as bytes. Unlike `v8.serialize`, it keeps the buffers behind typed arrays apart. */
export function serialized(value: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

/**
 * Signs and verifies messages. The layout is one byte of format, 32 of HMAC-SHA-256, and a structured clone.
 * The signature also covers the prefix and a purpose, so that no message can be passed off as another.
 */
export class Seal {
  readonly #secret: string;
  readonly #prefix: string;

  constructor({ secret, prefix }: Settings) {
    this.#secret = secret;
    this.#prefix = prefix;
  }

  close(purpose: string, value: unknown): Buffer {
    const body = serialized(value);
    return Buffer.concat([Buffer.of(FORMAT), this.#mac(purpose, body), body]);
  }

  /** Nothing is parsed before the signature has been verified. */
  open<Value>(purpose: string, message: Buffer): Value {
    if (message.length <= 1 + MAC_BYTES) throw new Error('It is not signed');
    if (message[0] !== FORMAT) throw unknownFormat('The message', message[0]);
    const body = message.subarray(1 + MAC_BYTES);
    if (!timingSafeEqual(message.subarray(1, 1 + MAC_BYTES), this.#mac(purpose, body))) {
      throw new Error('It was altered, or signed with another secret');
    }
    const deserializer = new Deserializer(body);
    deserializer.readHeader();
    return deserializer.readValue();
  }

  /** A name that only holders of the secret arrive at. */
  nameFor(purpose: string): string {
    return this.#mac(purpose, Buffer.alloc(0)).toString('hex', 0, 12);
  }

  #mac(purpose: string, body: Buffer): Buffer {
    const heading = `fanfold ${FORMAT}\n${this.#prefix}\n${purpose}\n`;
    return createHmac('sha256', this.#secret).update(heading).update(body).digest();
  }
}
