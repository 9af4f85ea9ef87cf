type Inspect = (value: unknown, options: object) => string;

/** Node cannot see a cycle through this printer, so only a limit ends that of a reference which holds itself. */
const DEEPEST = 8;

/** Makes `console.log` print a title, by default the class's name, and then any facts. */
export function printAs<Target extends object>(
  target: Target,
  factsOf: (self: Target) => object | undefined,
  title?: (self: Target) => string,
): void {
  Object.defineProperty(target, Symbol.for('nodejs.util.inspect.custom'), {
    configurable: true,
    value(this: Target, depth: number | null, options: object, inspect: Inspect) {
      const [name, facts] = [title?.(this) ?? this.constructor.name, factsOf(this)];
      return facts ? `${name} ${inspect(facts, { ...options, depth: Math.min(depth ?? DEEPEST, DEEPEST) })}` : name;
    },
  });
}
