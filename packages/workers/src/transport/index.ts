export { CannotTravel } from './cannot-travel.ts';
export { Inbox } from './inbox.ts';
export { Outbox } from './outbox.ts';
export type { Parcel } from './parcel.ts';
export { isPlainData } from './plain-data.ts';
export { canGenerateCode } from './revive.ts';
export * from './traveller.ts';
