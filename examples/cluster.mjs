// Needs FANFOLD_REDIS_URL, FANFOLD_SECRET and running nodes. `npm run cluster` provides all three.
import { Aggregators, Collectors, RemoteIntStream } from 'fanfold';
import { connect } from 'fanfold/cluster';

async function show(label, work) {
  const start = performance.now();
  const answer = await work();
  console.log(`${label} (${Math.round(performance.now() - start)} ms):`, answer ?? 'done');
}

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}

const cluster = await connect();
try {
  const readings = RemoteIntStream.range(0, 10_000_000).map((i) => (Math.imul(i, 0x9e3779b1) >>> 8) % 1000);
  await show('Store 10 million readings', () => cluster.store('readings', readings));

  const limit = 900;
  const high = cluster.ints('readings').filter((reading) => reading > limit);
  await show('Average the high ones, as the nodes fetch their partitions', () => high.average());
  await show('The same, now that they have them', () => high.average());
  const byLastDigit = Collectors.groupingBy((reading) => reading % 10, Collectors.counting());
  await show('Count them by last digit', () => high.collect(byLastDigit));

  const rows = readings.limit(1_000_000).mapToObj((value) => ({ sensor: `sensor ${value % 3}`, value }));
  await show('Store a million of them as rows', () => cluster.store('table', rows));
  const results = { n: Aggregators.count(), mean: Aggregators.average((row) => row.value) };
  const bySensor = cluster.rows('table').groupBy({ sensor: (row) => row.sensor }, results);
  await show('Group those on the nodes', () => bySensor.toArray());

  const numbers = RemoteIntStream.range(0, 2_000_000).with({ executor: cluster });
  await show('Count the primes below 2 million', () => numbers.filter(isPrime).count());

  const runs = cluster.remoteAtomicLong('runs');
  await show('Count this run in an atomic that every client shares', () => runs.async().incrementAndGet());
} finally {
  await cluster.close();
}
