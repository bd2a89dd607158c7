// Reads what a module exports from its syntax tree. Importing it would be slow, and would miss its types.
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { parseAst } from "vitest/node";

/** The file that an import names, if it is one of the project's. */
export function fileOf(specifier, importer = "") {
  if (!/^(@\/|\.)/.test(specifier)) return undefined;
  const base = specifier.startsWith("@/") ? specifier.slice(2) : path.join(path.dirname(importer), specifier);
  return [`${base}.ts`, `${base}.tsx`, `${base}/index.ts`].find(existsSync);
}

const trees = new Map();

function statementsOf(file) {
  if (!trees.has(file)) {
    trees.set(file, parseAst(readFileSync(file, "utf8"), { lang: path.extname(file).slice(1) }).body);
  }
  return trees.get(file);
}

const declaredBy = (statement) => statement.declarations ?? (statement.id ? [statement] : []);

/** `{ file, nodes }` of what a name means in a file. A function has a node for each overload. */
function definitionOf(name, file) {
  const statements = statementsOf(file);
  const declared = statements.flatMap((statement) => declaredBy(statement.declaration ?? statement));
  const nodes = declared.filter(({ id }) => id.name === name);
  if (nodes.length > 0) return { file, nodes };
  for (const { source, specifiers = [] } of statements) {
    const imported = specifiers.find(({ local }) => local.name === name)?.imported;
    if (imported) return exportsOf(fileOf(source.value, file)).get(imported.name);
  }
}

const isType = ({ type }) => type === "TSTypeAliasDeclaration" || type === "TSInterfaceDeclaration";

/** Each export's definition, by name. That of a re-export from a package is undefined. */
export function exportsOf(file) {
  const found = new Map();
  for (const statement of file ? statementsOf(file) : []) {
    if (!/^Export(Named|All)/.test(statement.type)) continue;
    const { declaration, specifiers = [], source, exportKind } = statement;
    const theirs = source && exportsOf(fileOf(source.value, file));
    for (const { id } of declaredBy(declaration ?? {})) found.set(id.name, definitionOf(id.name, file));
    for (const { local, exported } of specifiers)
      found.set(exported.name, source ? theirs.get(local.name) : definitionOf(local.name, file));
    if (statement.type !== "ExportAllDeclaration") continue;
    for (const [name, definition] of theirs)
      if (exportKind !== "type" || definition?.nodes.every(isType)) found.set(name, definition);
  }
  return found;
}

/** A declaration's parameters if it is a function, also one that React's `cache` wraps. */
export function parametersOf({ params, init }) {
  return params ?? init?.params ?? (init?.callee?.name === "cache" ? init.arguments[0].params : undefined);
}

/**
 * The keys of a function's options, a component's props or a type's fields, as far as the project spells them out.
 * It does not look into a type for which `hasOwnEntry` is true.
 */
export function keysOf({ file, nodes }, hasOwnEntry) {
  const keys = new Set();
  const seen = new Set();
  const namesOf = ({ properties = [] }) => properties.flatMap(({ key }) => key?.name ?? []);

  function visit(node, file, follow) {
    if (typeof node !== "object" || node === null || seen.has(node)) return;
    seen.add(node);
    if (node.type === "TSPropertySignature") {
      keys.add(node.key.name);
      return visit(node.typeAnnotation, file, false);
    }
    const referenced = node.typeName?.name ?? node.exprName?.name;
    const followed = follow && referenced && (node.exprName || !hasOwnEntry(referenced));
    const definition = followed ? definitionOf(referenced, file) : undefined;
    for (const { init, typeAnnotation, body } of definition?.nodes ?? []) {
      // As in z.output<typeof schema>.
      if (init?.callee?.property?.name === "object")
        for (const key of namesOf(init.arguments[0])) keys.add(key);
      visit(typeAnnotation ?? body?.body, definition.file, node.typeName !== undefined);
    }
    for (const child of Object.values(node)) visit(child, file, follow);
  }

  for (const node of nodes) {
    if (isType(node)) visit(node, file, false);
    for (const parameter of parametersOf(node) ?? []) {
      const pattern = parameter.left ?? parameter;
      // What an untyped parameter or a component destructures is an option too.
      if (!pattern.typeAnnotation || /^[A-Z]/.test(node.id.name))
        for (const key of namesOf(pattern)) keys.add(key);
      visit(pattern.typeAnnotation, file, true);
    }
  }
  return [...keys].filter((key) => key !== "children" && key !== "className");
}
