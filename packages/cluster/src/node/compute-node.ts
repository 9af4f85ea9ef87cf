import { setTimeout as sleep } from 'node:timers/promises';
import type { PartitionDecoder } from '@fanfold/streams/internal';
import { createPool, type Pool } from '@fanfold/workers';
import { checkWhole, schedulerOf } from '@fanfold/workers/internal';
import type { Queue, Worker } from 'bullmq';
import { ClusterOwner } from '../atomics/cluster-owner.ts';
import { ownEnvironment } from '../environment/environment.ts';
import { Connection, randomId } from '../redis/connection.ts';
import { cardOf, HEARTBEAT_MS, LAPSE_MS, ownEngine, postCard, sharedQueueName } from '../redis/roster.ts';
import { type ClusterOptions, settingsOf } from '../settings.ts';
import { PartitionCache } from './partition-cache.ts';
import { processJob, type Workshop } from './processor.ts';
import { ScannedPartitions } from './scanned-partitions.ts';
import { Sessions } from './sessions.ts';
import { removeQueue, sweep } from './sweep.ts';

const CACHE_MB = 1024;
const ENDED_POLL_MS = 250;
const DRAIN_MS = 25_000;
const FAREWELL_MS = 2000;
const KEPT_EVENTS = 100;

export interface NodeOptions extends ClusterOptions {
  readonly workers?: number | undefined;
  readonly maxHeapMb?: number | undefined;
  readonly cacheMb?: number | undefined;
}

type Log = (message: string) => void;

const within = (ms: number, work: Promise<unknown>): Promise<boolean> =>
  Promise.race([work.then(() => true), sleep(ms, false, { ref: false })]);

/** A process that takes jobs from its own queue and from the shared one, and runs them on a pool. */
export class ComputeNode {
  readonly #shop: Workshop;
  readonly #pool: Pool;
  readonly #owner: ClusterOwner;
  readonly #card: string;
  readonly #queues: Queue[];
  readonly #workers: Worker[] = [];
  #clockOffset = 0;
  #lastFault = '';
  #isOver = false;

  private constructor(connection: Connection, pool: Pool, cacheMb: number, decoder: PartitionDecoder, log: Log) {
    const id = randomId();
    this.#pool = pool;
    this.#owner = new ClusterOwner(connection.settings);
    const environment = ownEnvironment();
    this.#card = cardOf(connection, { id, workers: pool.size, engine: ownEngine(), environment });
    const streams = { events: { maxLen: KEPT_EVENTS } };
    this.#queues = [id, sharedQueueName(connection)].map((name) => connection.openQueue(name, { streams }));
    this.#shop = {
      ...{ id, connection, environment, log },
      scans: new ScannedPartitions(decoder, schedulerOf(pool)),
      sessions: new Sessions(connection, schedulerOf(pool), this.#owner, log),
      cache: new PartitionCache(connection, cacheMb * 2 ** 20),
      now: () => performance.now() + this.#clockOffset,
    };
  }

  /** `decoder` scans the files of tables that were opened with `onNodes`. */
  static async start(options: NodeOptions, decoder: PartitionDecoder, log: Log): Promise<ComputeNode> {
    const { workers, maxHeapMb, cacheMb = CACHE_MB, ...others } = options;
    const warn = (message: string): void => log(`warning: ${message}`);
    const settings = settingsOf(others, warn);
    checkWhole('node', '--cache-mb', cacheMb, 0, 2 ** 30);
    const pool = createPool({ size: workers, maxHeapMb });
    const connection = await Connection.open(settings, warn);
    const node = new ComputeNode(connection, pool, cacheMb, decoder, log);
    try {
      await pool.ready();
      await node.#serve();
    } catch (error) {
      await node.#release();
      throw error;
    }
    const where = `redis=${connection.place} prefix=${settings.prefix}`;
    log(`node ${node.#shop.id} ready: workers=${pool.size} cacheMb=${cacheMb} ${where}`);
    return node;
  }

  /** Takes no more jobs, finishes those that it has, and leaves. Clients resend the jobs still in its queue. */
  async drain(): Promise<void> {
    const { id, connection, log } = this.#shop;
    log('draining');
    const closings = Promise.allSettled(this.#workers.map((worker) => worker.close()));
    const patience = connection.redis.status === 'ready' ? DRAIN_MS : FAREWELL_MS;
    if (!(await within(patience, closings))) log('gave up waiting; other nodes will run what is unfinished');
    this.#isOver = true;
    // The node stays on the roster as lapsed, so that a job which reaches its queue late is swept up.
    const farewell = postCard(connection, this.#card, 0).then(() => removeQueue(connection, id));
    await within(FAREWELL_MS, Promise.allSettled([farewell]));
    await this.#release();
    log('stopped');
  }

  async #serve(): Promise<void> {
    const shop = this.#shop;
    const { connection, sessions } = shop;
    await this.#beat();
    for (const { name } of this.#queues) {
      const worker = new connection.libraries.Worker(name, (job) => processJob(job, shop), {
        ...connection.queueOptions,
        // No other node could take the jobs of its own queue, so it fetches the next while the workers are busy.
        concurrency: this.#pool.size + (name === shop.id ? 1 : 0),
        lockDuration: LAPSE_MS,
        lockRenewTime: HEARTBEAT_MS,
        stalledInterval: HEARTBEAT_MS,
        runRetryDelay: HEARTBEAT_MS,
        drainDelay: 1,
        removeOnComplete: { count: 0 },
        removeOnFail: { count: 0 },
      });
      worker.on('error', (error) => this.#report(error)).on('failed', (_, error) => this.#report(error));
      this.#workers.push(worker);
    }
    await connection.ask(Promise.all(this.#workers.map((worker) => worker.waitUntilReady())));
    connection.redis.on('ready', () => shop.log('connected to Redis again'));
    void this.#every(HEARTBEAT_MS, () => this.#beat());
    void this.#every(ENDED_POLL_MS, () => sessions.closeEnded());
    void this.#every(HEARTBEAT_MS, async () => {
      const gone = await sweep(connection, Math.floor(shop.now()));
      if (gone) shop.log(`cleared up after node ${JSON.stringify(gone)}`);
    });
  }

  async #beat(): Promise<void> {
    const { connection } = this.#shop;
    const { now, isNew } = await postCard(connection, this.#card, LAPSE_MS);
    this.#clockOffset = now - performance.now();
    this.#lastFault = '';
    // A sweep pauses a queue before it removes it, and may have been cut short in between.
    if (isNew) await connection.ask(Promise.all(this.#queues.map((queue) => queue.resume())));
  }

  async #every(ms: number, step: () => Promise<void>): Promise<void> {
    for (await sleep(ms); !this.#isOver; await sleep(ms, undefined, { ref: false })) {
      await step().catch((error) => this.#report(error));
    }
  }

  /** A fault that lasts is logged once. */
  #report(error: unknown): void {
    const fault = this.#shop.connection.describe(error);
    if (fault !== this.#lastFault && !this.#isOver) this.#shop.log(`warning: ${fault}`);
    this.#lastFault = fault;
  }

  async #release(): Promise<void> {
    this.#isOver = true;
    this.#shop.sessions.closeAll();
    for (const worker of this.#workers) worker.close(true).catch(() => {});
    await Promise.all([this.#pool.close(), this.#owner.close()]);
    this.#shop.connection.close();
  }
}
