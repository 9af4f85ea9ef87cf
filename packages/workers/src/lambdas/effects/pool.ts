import { Cargo } from '../../transport/cargo.ts';
import { walkPlainData } from '../../transport/plain-data.ts';
import { Thing } from './things.ts';

/** Captured plain data of which there is too much to follow object by object, so that one thing stands for it all. */
export class Pool extends Thing {
  readonly members = new Set<object>();
  /** Of the objects given to `admit`, those that hold no other. */
  readonly flatRoots = new Set<object>();
  readonly cargo = new Cargo();
  isRead = false;
  isWritten = false;

  constructor() {
    super('data');
  }

  /** Takes in `root` and all that it reaches, unless that is more than plain data. */
  admit(root: object, name: string | undefined): boolean {
    const { members, cargo } = this;
    const found: object[] = [];
    const accept = (part: object, children: number) => {
      cargo.requireRoom(found.push(part), 0, name);
      members.add(part);
      if (part === root && children === 0) this.flatRoots.add(root);
      return true;
    };
    if (!walkPlainData(root, accept, members)) {
      for (const part of found) members.delete(part);
      return false;
    }
    for (const part of found) cargo.add(ArrayBuffer.isView(part) ? part.buffer : part, name);
    this.name ??= name;
    return true;
  }
}
