/** A queue for each owner. Owners take turns, so one with much to do holds up no other. */
export class FairQueue<Owner, Item> {
  /** In the order of their next turns. No queue is empty. */
  readonly #queues = new Map<Owner, Item[]>();
  #length = 0;

  get length(): number {
    return this.#length;
  }

  push(owner: Owner, item: Item): void {
    const queue = this.#queues.get(owner);
    if (queue) queue.push(item);
    else this.#queues.set(owner, [item]);
    this.#length++;
  }

  shift(): Item | undefined {
    for (const [owner, queue] of this.#queues) {
      this.#queues.delete(owner);
      if (queue.length > 1) this.#queues.set(owner, queue);
      this.#length--;
      return queue.shift();
    }
    return undefined;
  }

  /** Takes out the items of one owner. */
  remove(owner: Owner): Item[] {
    const queue = this.#queues.get(owner) ?? [];
    this.#queues.delete(owner);
    this.#length -= queue.length;
    return queue;
  }

  removeAll(): Item[] {
    return [...this.#queues.keys()].flatMap((owner) => this.remove(owner));
  }
}
