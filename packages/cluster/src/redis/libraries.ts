// The optional peers. package.json allows any version of them, so that fanfold installs beside an application's own.
// They are loaded and checked only here, where what is amiss can be explained.
import Module from 'node:module';
import type { Queue, Worker } from 'bullmq';
import type { Redis } from 'ioredis';

/** The first and last major versions that the cluster works with. */
const MAJORS = { bullmq: [5, 6], ioredis: [5, 6] };

export interface Libraries {
  readonly Queue: typeof Queue;
  readonly Worker: typeof Worker;
  readonly Redis: typeof Redis;
}

/** Undefined in a bundle, which leaves no package to look at. */
function versionOf(name: string): string | undefined {
  try {
    return Module.createRequire(import.meta.url)(`${name}/package.json`).version;
  } catch {
    return undefined;
  }
}

function checkVersions(): void {
  for (const [name, [first, last]] of Object.entries(MAJORS)) {
    const version = versionOf(name);
    const major = Number.parseInt(version ?? `${first}`, 10);
    if (major >= first && major <= last) continue;
    throw new Error(
      `A cluster needs ${name} ${first} or ${last}, but ${version} is installed: npm install ${name}@${last}`,
    );
  }
}

export async function loadLibraries(): Promise<Libraries> {
  checkVersions();
  try {
    const [{ Queue, Worker }, ioredis] = await Promise.all([import('bullmq'), import('ioredis')]);
    // Early releases of ioredis 5 have no named export.
    return { Queue, Worker, Redis: ioredis.Redis ?? ioredis.default };
  } catch (cause) {
    if (!String((cause as { code?: unknown }).code).endsWith('MODULE_NOT_FOUND')) throw cause;
    throw new Error('A cluster needs two more packages: npm install bullmq ioredis', { cause });
  }
}
