// biome-ignore-all lint/performance/noDynamicNamespaceImportAccess: classes are picked by name
import * as fanfold from '@fanfold/atomics';
import { describeForm, describeOwner } from './contract.js';

for (const [form, isAsync] of [
  ['Local', false],
  ['AsyncLocal', true],
]) {
  const create = (type, ...initial) => new fanfold[`${form}Atomic${type}`](...initial);
  describeForm(form, { create, isAsync, isRemote: false });
}

describeOwner('Remote on the owner thread', () => fanfold);
