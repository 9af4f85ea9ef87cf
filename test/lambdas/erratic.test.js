// Lambdas that give another answer each time travel, but are never run twice for one element.
import { RemoteDoubleStream, RemoteIntStream } from 'fanfold';
import { expect, onTestFinished, test, vi } from 'vitest';

const strictly = (count) => RemoteIntStream.range(0, count).with({ strict: true, partitionSize: count / 4 });

test('a histogram of random values finds its bounds from the values that it counts', async () => {
  const heavyTailed = strictly(100_000).mapToDouble(() => 1 / (1 - Math.random()));
  for (let run = 0; run < 8; run++) {
    const { counts } = await heavyTailed.histogram({ bins: 1000 });
    expect([counts.reduce((a, b) => a + b), counts.at(-1) > 0]).toEqual([100_000, true]);
  }
});

test('workers draw different random numbers', async () => {
  expect(await strictly(1000).mapToDouble(Math.random).distinct().count()).toBe(1000);
});

test.each([
  ['Date.now()', () => Date.now()],
  ['performance.now()', () => performance.now()],
])("%s on a worker is the calling thread's clock", async (_, now) => {
  const before = now();
  const { min, max } = await strictly(8).mapToDouble(now).summaryStatistics();
  expect([before <= min, max <= now()]).toEqual([true, true]);
});

test('workers follow a change of time zone', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  const hours = RemoteDoubleStream.of(0, 0, 0, 0)
    .with({ strict: true, partitionSize: 1 })
    .map((ms) => new Date(ms).getHours());
  for (const [zone, hour] of Object.entries({ 'Asia/Tokyo': 9, 'America/New_York': 19 })) {
    vi.stubEnv('TZ', zone);
    expect(await hours.average()).toBe(hour);
  }
});
