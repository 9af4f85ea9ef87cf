import { Collectors, RemoteDoubleStream, RemoteIntStream, RemoteLongStream } from 'fanfold';

/** The table's work as a user of fanfold writes it. */
export function queriesOver({ ints, longs, doubles, keys, wide }) {
  const stream = RemoteIntStream.from(ints);
  return {
    sum: () => stream.sum(),
    even: () =>
      stream
        .filter((x) => x % 2 === 0)
        .map((x) => x * 3 + 1)
        .sum(),
    statistics: () => stream.summaryStatistics(),
    long: () =>
      RemoteLongStream.from(longs)
        .filter((x) => x % 2n === 0n)
        .map((x) => x * 3n + 1n)
        .sum(),
    double: () =>
      RemoteDoubleStream.from(doubles)
        .filter((x) => x > 125_000)
        .map((x) => x * 1.5)
        .sum(),
    columns: () =>
      RemoteIntStream.range(0, ints.length)
        .filter((i) => keys[i] > 2500)
        .map((i) => ints[i])
        .sum(),
    groups: () => stream.collect(Collectors.groupingBy((x) => x % 1000, Collectors.counting())),
    distinct: () => stream.distinct().count(),
    sorted: () => RemoteIntStream.from(wide).sorted().toArray(),
    median: () => stream.median(),
  };
}
