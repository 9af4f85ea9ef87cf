import java.util.*;
import java.util.function.Supplier;
import java.util.stream.*;

/** Prints a line for each piece of work: its key, its median milliseconds and its answer. */
public class Streams {
  static int[] xorshift(int length, int state, int bound) {
    int[] values = new int[length];
    for (int at = 0; at < length; at++) {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      values[at] = bound == 0 ? state : Integer.remainderUnsigned(state, bound);
    }
    return values;
  }

  static double[] sortedTimes(Supplier<Object> work) {
    List<Double> times = new ArrayList<>();
    double spent = 0;
    do {
      long start = System.nanoTime();
      answer = work.get();
      times.add((System.nanoTime() - start) / 1e6);
      spent += times.get(times.size() - 1);
    } while (times.get(0) < 2500 && times.size() < (spent < 1000 ? 15 : 3));
    return times.stream().mapToDouble(ms -> ms).sorted().toArray();
  }

  static Object answer;

  static void time(String key, Supplier<Object> work) {
    // The JIT compiler gets a whole round to warm up.
    sortedTimes(work);
    double[] times = sortedTimes(work);
    System.out.println(key + " " + times[times.length / 2] + " " + answer);
  }

  public static void main(String[] args) {
    int length = Integer.parseInt(args[0]);
    int[] ints = xorshift(length, 1, 1_000_000), keys = xorshift(length, 2, 5000), wide = xorshift(length, 3, 0);
    long[] longs = Arrays.stream(ints).asLongStream().toArray();
    double[] doubles = Arrays.stream(ints).mapToDouble(x -> x / 4.0).toArray();
    Map<String, Supplier<Object>> work = Map.of(
        "sum", () -> Arrays.stream(ints).parallel().asLongStream().sum(),
        "even", () -> Arrays.stream(ints).parallel().filter(x -> x % 2 == 0).mapToLong(x -> x * 3 + 1).sum(),
        "statistics", () -> {
          IntSummaryStatistics all = Arrays.stream(ints).parallel().summaryStatistics();
          return all.getCount() + "," + all.getSum() + "," + all.getMin() + "," + all.getMax();
        },
        "long", () -> Arrays.stream(longs).parallel().filter(x -> x % 2 == 0).map(x -> x * 3 + 1).sum(),
        "double", () -> Arrays.stream(doubles).parallel().filter(x -> x > 125_000).map(x -> x * 1.5).sum(),
        "columns", () -> IntStream.range(0, length).parallel().filter(i -> keys[i] > 2500).mapToLong(i -> ints[i]).sum(),
        "groups", () -> Arrays.stream(ints).parallel().boxed()
            .collect(Collectors.groupingBy(x -> x % 1000, Collectors.counting()))
            .entrySet().stream().mapToLong(group -> group.getKey() * group.getValue()).sum(),
        "distinct", () -> Arrays.stream(ints).parallel().unordered().distinct().count(),
        "sorted", () -> {
          int[] sorted = Arrays.stream(wide).parallel().sorted().toArray();
          return sorted[777] + "," + sorted[length - 777];
        });
    if (work.containsKey(args[1])) time(args[1], work.get(args[1]));
  }
}
