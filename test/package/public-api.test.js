import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { fromRoot, run } from './fixtures/consumer.js';

const { exports } = JSON.parse(readFileSync(fromRoot('package.json'), 'utf8'));
const entries = Object.entries(exports).filter(([, targets]) => targets.import);
const program = ts.createProgram(
  entries.map(([, targets]) => fromRoot(targets.import.types)),
  {
    strict: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: [],
  },
);
const checker = program.getTypeChecker();

/** TypeScript prints a union's members in the order in which it met them, which any change of the source may alter. */
function withSortedUnions(typeText) {
  const file = ts.createSourceFile('type.ts', `type T = ${typeText}`, ts.ScriptTarget.ESNext, true);
  const print = (node) => {
    if (ts.isUnionTypeNode(node)) return node.types.map(print).sort().join(' | ');
    let [text, end] = ['', node.getStart()];
    ts.forEachChild(node, (child) => {
      text += file.text.slice(end, child.getStart()) + print(child);
      end = child.end;
    });
    return text + file.text.slice(end, node.end);
  };
  return print(file.statements[0].type);
}

const textOf = (type, flags = 0) =>
  withSortedUnions(checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation | flags));
const isOurs = (node) => node.getSourceFile().fileName.startsWith(fromRoot('dist'));

const isHidden = (node) => node && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;

function membersOf(type, prefix) {
  return checker
    .getPropertiesOfType(type)
    .filter(
      ({ name, declarations = [] }) =>
        !/^(#|__@(TRAVEL|TYPES))/.test(name) && declarations.some((node) => isOurs(node) && !isHidden(node)),
    )
    .map((member) => {
      const optional = member.flags & ts.SymbolFlags.Optional ? '?' : '';
      return `${prefix}${checker.symbolToString(member)}${optional}: ${textOf(checker.getTypeOfSymbol(member))}`;
    })
    .sort();
}

function linesOf(name, symbol) {
  const lines = [];
  if (symbol.flags & ts.SymbolFlags.Value) {
    const type = checker.getTypeOfSymbol(symbol);
    const members = membersOf(type, `${name}.`);
    const constructors = type
      .getConstructSignatures()
      .filter(({ declaration }) => !isHidden(declaration))
      .map((signature) => `new ${name}${checker.signatureToString(signature)}`);
    lines.push(
      members.length + constructors.length > 0 ? name : `${name}: ${textOf(type)}`,
      ...constructors,
      ...members,
    );
  }
  if (symbol.flags & ts.SymbolFlags.Type) {
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    if (symbol.flags & ts.SymbolFlags.TypeAlias)
      lines.push(`type ${name} = ${textOf(type, ts.TypeFormatFlags.InTypeAlias)}`);
    else lines.push(`interface ${textOf(type)}`, ...membersOf(type, `${name}#`));
  }
  return lines;
}

const exportsOf = (types) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fromRoot(types))));
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

test('every export and signature is on record', async () => {
  const described = new Set();
  const sections = entries.map(([entry, targets]) => {
    const symbols = exportsOf(targets.import.types).sort((a, b) => (a.name < b.name ? -1 : 1));
    const lines = symbols.flatMap((symbol) =>
      described.size < described.add(resolved(symbol)).size ? linesOf(symbol.name, resolved(symbol)) : [symbol.name],
    );
    return `== fanfold${entry.slice(1)}\n${lines.join('\n')}\n`;
  });
  // Chunks are named by their contents.
  await expect(sections.join('\n').replace(/import\("[^"]*"[^)]*\)\./g, '')).toMatchFileSnapshot('public-api.txt');
});

test('every export and every public member has TSDoc', () => {
  const isBare = (symbol) => symbol.getDocumentationComment(checker).length === 0;
  // The other symbols are brands and protocols between the packages, which no user can name.
  const isNameable = ({ name }) => !/^(#|__@(?!asyncIterator|asyncDispose))/.test(name);
  const symbols = entries.flatMap(([, targets]) => exportsOf(targets.import.types).map(resolved));
  const members = symbols
    .flatMap((symbol) =>
      [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)].map((type) => [symbol, type]),
    )
    .flatMap(([{ name }, type]) =>
      checker
        .getPropertiesOfType(type)
        .filter((member) => isNameable(member) && member.declarations?.some((node) => isOurs(node) && !isHidden(node)))
        .map((member) => [`${name}.${member.name}`, member]),
    );
  expect(members.length).toBeGreaterThan(800);
  const all = [...symbols.map((symbol) => [symbol.name, symbol]), ...members];
  expect(all.filter(([, symbol]) => isBare(symbol)).map(([name]) => name)).toEqual([]);
});

test.each(entries)('%s exports at run time just the values that its types declare', async (_entry, targets) => {
  const values = exportsOf(targets.import.types).filter((symbol) => resolved(symbol).flags & ts.SymbolFlags.Value);
  const declared = values.map(({ name }) => name).sort();
  const script = `import('${targets.import.default}').then((module) => console.log(Object.keys(module).join()))`;
  expect((await run(fromRoot(''), process.execPath, '-e', script)).split(',')).toEqual(declared);
  expect(Object.keys(createRequire(import.meta.url)(fromRoot(targets.require.default))).sort()).toEqual(declared);
});
