// What the other packages use. None of it is public.
export { ExactAdder } from './adders/exact-adder.ts';
export { type Command, defineOwner, type Owner, type OwnerAddress, type Request } from './owner/owner.ts';
export { OWNER } from './remote/entry.ts';
