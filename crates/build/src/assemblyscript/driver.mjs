// Runs asc for whatif, which passes this text to `node -e`. Messages are lines of JSON.
//
// whatif sends { asc, compiler, args }: the paths of asc's two modules, and its arguments. The
// driver asks { read: PATH } for each source and is answered with its text or null. It ends with
// { errors } or with { wasm, map, types }; symbols/assemblyscript.rs describes `types`.

import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

/** @import * as AS from "assemblyscript" */
/** @typedef {{ file: string, from: number[], to: number[] }} Span */
/** @typedef {{ span?: Span, declaration?: AS.VariableLikeDeclarationStatement }} Origin */

const input = createInterface({ input: process.stdin })[Symbol.asyncIterator]();

/** @param {object} message */
function send(message) {
  return new Promise((done) => process.stdout.write(`\n\u0001${JSON.stringify(message)}\n`, done));
}

async function receive() {
  const line = await input.next();
  return line.done ? process.exit(1) : JSON.parse(line.value);
}

const job = await receive();
/** @type {typeof import("assemblyscript/asc")} */
const asc = await import(pathToFileURL(job.asc).href);
/** @type {typeof AS} */
const { Compiler, Flow, NodeKind, ElementKind } = await import(pathToFileURL(job.compiler).href);

/**
 * Where each local was declared, which the compiler itself does not keep.
 * @type {Map<AS.Local, Origin>}
 */
const origins = new Map();

/** @param {AS.Range} first @param {AS.Range} last @returns {Span} */
function span(first, last) {
  const { source } = first;
  const at = (/** @type {number} */ offset) => [source.lineAt(offset), source.columnAt()];
  return { file: source.normalizedPath, from: at(first.start), to: at(last.end) };
}

function recordOrigins() {
  /** @type {AS.Statement[]} */
  const open = [];
  const { compileStatement } = Compiler.prototype;
  Compiler.prototype.compileStatement = function (/** @type {AS.Statement} */ statement) {
    open.push(statement);
    const flow = this.currentFlow;
    const code = compileStatement.call(this, statement);
    open.pop();
    if (statement.kind !== NodeKind.Variable) return code;
    const { range } = statement;
    const holds = (/** @type {AS.Node} */ { range: outer }) =>
      outer.source === range.source && outer.start <= range.start && range.end <= outer.end;
    const block = open.findLast(holds) ?? [flow.sourceFunction.declaration].find(holds);
    for (const declaration of /** @type {AS.VariableStatement} */ (statement).declarations) {
      const local = flow.getScopedLocal(declaration.name.text);
      if (local) origins.set(local, { span: span(range, (block ?? range.source).range), declaration });
    }
    return code;
  };
  // The parameters of inlined functions and the variables of `for … of` have no statement.
  const { addScopedLocal } = Flow.prototype;
  /** @param {string} name @param {AS.Type} type */
  Flow.prototype.addScopedLocal = function (name, type) {
    const local = addScopedLocal.call(this, name, type);
    const range = (this.inlineFunction?.declaration ?? open.at(-1))?.range;
    origins.set(local, { span: range && span(range, range) });
    return local;
  };
}

/**
 * The bits of a constant that the compiler has folded, in decimal.
 * @param {AS.VariableLikeElement} variable
 */
function constant(variable) {
  if (!variable.constantValueKind) return undefined;
  const view = new DataView(new ArrayBuffer(8));
  if (!variable.type.isFloatValue) {
    /** @type {unknown} */
    const long = variable.constantIntegerValue;
    const { low, high } = /** @type {{ low: number, high: number }} */ (long);
    view.setInt32(0, low, true);
    if (variable.type.size === 64) view.setInt32(4, high, true);
  } else if (variable.type.size === 32) view.setFloat32(0, variable.constantFloatValue, true);
  else view.setFloat64(0, variable.constantFloatValue, true);
  return String(view.getBigUint64(0, true));
}

/** @param {AS.Program} program */
function describeTypes(program) {
  const isUser = (/** @type {AS.Element} */ element) => !element.internalName.startsWith("~");
  const elements = [...new Set(program.elementsByName.values())].filter(isUser);
  const enums = elements.filter((element) => element.kind === ElementKind.Enum);
  /** @type {Record<string, object>} */
  const classes = {};

  /** @param {AS.Type} type @returns {string} */
  function key(type) {
    const instance = type.getClass();
    if (!instance) return type.getSignature() ? "usize" : type.toString();
    if (!(instance.internalName in classes)) {
      const entry = (classes[instance.internalName] = {});
      const fields = [...(instance.members?.values() ?? [])]
        .map((member) => /** @type {AS.PropertyPrototype} */ (member).instance)
        .filter((field) => field?.isField)
        .map((field) => /** @type {AS.Property} */ (field))
        .map((field) => ({ name: field.name, type: typeOf(field), offset: field.memoryOffset }));
      const isArray = /^~lib\/(array|staticarray|typedarray)\//.test(instance.internalName);
      const element = isArray ? key(instance.getArrayValueType()) : undefined;
      Object.assign(entry, { size: instance.nextMemoryOffset, fields, element });
    }
    return instance.internalName;
  }

  /**
   * An enum is an i32 to the compiler, so only the declaration tells of it.
   * @param {AS.VariableLikeElement} variable
   * @param {{ type: AS.Node | null, initializer: AS.Node | null }} [declaration]
   */
  function typeOf(variable, declaration) {
    const type = declaration ? declaration.type : variable.typeNode;
    const initializer = declaration ? declaration.initializer : variable.initializerNode;
    const written = type?.range.toString() ?? initializer?.range.toString().replace(/\.\w+$/, "");
    return enums.find(({ name }) => name === written)?.internalName ?? key(variable.type);
  }

  /** @param {AS.Function} instance */
  function locals(instance) {
    const symbols = new Set();
    const stored = instance.localsByIndex.map((local, index) => {
      const symbol = symbols.has(local.name) ? `${local.name}|${index}` : local.name;
      symbols.add(symbol);
      return { local, symbol };
    });
    const parameters = instance.prototype.functionTypeNode?.parameters ?? [];
    return [...stored, ...(folded.get(instance) ?? [])]
      .filter(({ local }) => !/^\d/.test(local.name))
      .map(({ local, symbol }) => {
        const { span, declaration } = origins.get(local) ?? {};
        const parameter = parameters.find(({ name }) => !span && name.text === local.name);
        const type = typeOf(local, declaration ?? parameter);
        return { name: local.name, symbol, type, span, constant: constant(local) };
      });
  }

  /** @type {Map<AS.Element, { local: AS.Local, symbol?: string }[]>} */
  const folded = new Map();
  for (const local of origins.keys()) {
    if (local.index >= 0) continue;
    if (!folded.has(local.parent)) folded.set(local.parent, []);
    folded.get(local.parent)?.push({ local });
  }
  const starts = [...program.filesByName.values()].map((file) => file.startFunction);
  const functions = [...program.instancesByName.values(), ...starts]
    .filter((element) => element.kind === ElementKind.Function && isUser(element))
    .map((element) => [element.internalName, locals(/** @type {AS.Function} */ (element))]);
  const globals = elements
    .filter((element) => element.kind === ElementKind.Global)
    .map((element) => /** @type {AS.Global} */ (element))
    .filter((global) => global.type.size > 0)
    .map((global) => {
      const { internalName: symbol } = global;
      return { name: symbol, symbol, type: typeOf(global), constant: constant(global) };
    });
  const enumerators = (/** @type {AS.Element} */ element) =>
    [...(element.members?.values() ?? [])].map((member) => {
      const value = constant(/** @type {AS.EnumValue} */ (member));
      return { name: member.name, symbol: member.internalName, type: "i32", constant: value };
    });
  return {
    format: 1,
    classes,
    enums: Object.fromEntries(enums.map((element) => [element.internalName, enumerators(element)])),
    globals,
    functions: Object.fromEntries(functions),
  };
}

/** @param {string[]} args */
async function compile(args) {
  /** @type {Record<string, string | Uint8Array>} */
  const written = {};
  /** @type {AS.Program | undefined} */
  let program;
  /** @type {object | undefined} */
  let types;
  const transform = {
    afterInitialize: (/** @type {AS.Program} */ initialized) => void (program = initialized),
    afterCompile() {
      try {
        types = program && describeTypes(program);
      } catch {
        // Another version of asc may be built differently. Variables then have their Wasm types.
      }
    },
  };
  const { error, stderr } = await asc.main(args, {
    stdout: asc.createMemoryStream(),
    stderr: asc.createMemoryStream(),
    transforms: [/** @type {never} */ (transform)],
    async readFile(name, folder) {
      // A project's own settings would change the branches, or run its transforms.
      if (name.endsWith("asconfig.json")) return null;
      await send({ read: resolve(folder, name) });
      return receive();
    },
    writeFile: (name, contents) => void (written[name.endsWith(".map") ? "map" : "wasm"] = contents),
  });
  if (error) return { errors: stderr.toString().trim() || error.message };
  return { wasm: Buffer.from(written.wasm).toString("base64"), map: written.map, types };
}

if (Compiler && Flow) recordOrigins();
let result = await compile([...job.args, "--initialMemory", "1"]);
if (result.errors?.includes("pages of initial memory")) result = await compile(job.args);
await send(result);
process.exit(0);
