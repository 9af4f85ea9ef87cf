export async function polars(columns) {
  // Its binary is installed by name, and only for Linux on x64.
  const { default: pl } = await import('nodejs-polars').catch(() => ({}));
  if (!pl) return undefined;
  const frame = pl.DataFrame(Object.entries(columns).map(([name, values]) => pl.Series(name, values)));
  const [ints, longs, doubles, keys] = ['ints', 'longs', 'doubles', 'keys'].map((name) => pl.col(name));
  const int = (value) => pl.lit(value).cast(pl.Int32);
  const long = (value) => pl.lit(value).cast(pl.Int64);
  // Its 32-bit sums wrap.
  const total = (expression) => expression.cast(pl.Int64).sum();
  // Its streaming engine is many times quicker at reductions, and its other one where every value is kept.
  const [streaming, inMemory] = [{ engine: 'streaming' }, { engine: 'in-memory' }];
  const row = (rows, ...results) =>
    rows
      .select(...results.map((result, at) => result.alias(`r${at}`)))
      .collectSync(streaming)
      .row(0);
  const whole = (result) => frame.lazy().select(result).collectSync(inMemory);
  const where = (test) => frame.lazy().filter(test);
  return {
    queries: {
      sum: () => row(frame.lazy(), total(ints)),
      even: () => row(where(ints.modulo(int(2)).eq(int(0))), total(ints.mul(int(3)).add(int(1)))),
      statistics: () => row(frame.lazy(), ints.count(), total(ints), ints.min(), ints.max()),
      long: () => row(where(longs.modulo(long(2)).eq(long(0))), longs.mul(long(3)).add(long(1)).sum()),
      double: () => row(where(doubles.gt(125_000)), doubles.mul(1.5).sum()),
      columns: () => row(where(keys.gt(int(2500))), total(ints)),
      groups: () =>
        frame
          .lazy()
          .groupBy(ints.modulo(int(1000)).alias('key'))
          .agg(ints.count())
          .collectSync(streaming)
          .rows(),
      distinct: () => whole(ints.nUnique()).row(0),
      sorted: () => whole(pl.col('wide').sort()).getColumn('wide'),
      median: () => whole(ints.median()).row(0),
    },
  };
}
