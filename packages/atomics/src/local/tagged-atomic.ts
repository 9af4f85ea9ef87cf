import { LocalAtomic } from './local-atomic.ts';

export type Tagged<V, Tag> = readonly [reference: V, tag: Tag];

/** The check of a tagged cell. Any reference will do. */
export function checkTagged<V, Tag>(checkTag: (tag: unknown) => Tag): (pair: unknown) => Tagged<V, Tag> {
  return (pair) => {
    const [reference, tag] = pair as Tagged<V, unknown>;
    return [reference, checkTag(tag)];
  };
}

/** A reference and a tag (a mark or a stamp) that change together. */
export abstract class TaggedAtomic<V, Tag, Async> extends LocalAtomic<Tagged<V, Tag>, Async> {
  /** The current reference. */
  getReference(): V {
    return this.cell.load()[0];
  }

  /** Gives the reference, and puts the mark or stamp that goes with it in `holder[0]`. */
  get(holder?: { 0?: Tag }): V {
    const [reference, tag] = this.cell.load();
    if (holder !== undefined) holder[0] = tag;
    return reference;
  }

  /** Replaces the reference together with its mark or stamp. */
  set(reference: V, tag: Tag): void {
    this.cell.exchange(this.cell.check([reference, tag]));
  }

  /** Sets both if both are now as expected, and tells whether they were. */
  compareAndSet(expectedReference: V, newReference: V, expectedTag: Tag, newTag: Tag): boolean {
    const [, wantedTag] = this.cell.check([expectedReference, expectedTag]);
    const next = this.cell.check([newReference, newTag]);
    const [reference, tag] = this.cell.load();
    const isExpected = tag === wantedTag && this.cell.same(reference, expectedReference);
    if (isExpected) this.cell.exchange(next);
    return isExpected;
  }

  /** The reference as text, with the mark or stamp in brackets. */
  override toString(): string {
    const [reference, tag] = this.cell.load();
    return `${String(reference)} (${tag})`;
  }

  protected attempt(expectedReference: V, newTag: Tag): boolean {
    const [reference, tag] = this.cell.load();
    return this.compareAndSet(expectedReference, reference, tag, newTag);
  }
}

export abstract class MarkableAtomic<V, Async = unknown> extends TaggedAtomic<V, boolean, Async> {
  /** The current mark. */
  isMarked(): boolean {
    return this.cell.load()[1];
  }

  /** The reference and the mark, read together. */
  snapshot(): { reference: V; mark: boolean } {
    const [reference, mark] = this.cell.load();
    return { reference, mark };
  }

  /** Sets the mark if the reference is as expected, and tells whether it was. */
  attemptMark(expectedReference: V, newMark: boolean): boolean {
    return this.attempt(expectedReference, newMark);
  }
}

export abstract class StampedAtomic<V, Async = unknown> extends TaggedAtomic<V, number, Async> {
  /** The current stamp. */
  getStamp(): number {
    return this.cell.load()[1];
  }

  /** The reference and the stamp, read together. */
  snapshot(): { reference: V; stamp: number } {
    const [reference, stamp] = this.cell.load();
    return { reference, stamp };
  }

  /** Sets the stamp if the reference is as expected, and tells whether it was. */
  attemptStamp(expectedReference: V, newStamp: number): boolean {
    return this.attempt(expectedReference, newStamp);
  }
}
