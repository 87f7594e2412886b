// Usage: node build.mjs FOLDER NAME...
// Builds example programs as WebAssembly 1.0, which every engine reads. One process builds them
// all, since loading the compiler takes longer than compiling.
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";

const [folder, ...names] = process.argv.slice(2);
for (const name of names) {
  const source = fileURLToPath(new URL(`../../examples/assemblyscript/${name}.ts`, import.meta.url));
  const { error, stderr } = await asc.main([
    source, "-o", `${folder}/${name}.wasm`, "--runtime", "stub", "--initialMemory", "1",
    "--disable", "mutable-globals,sign-extension,nontrapping-f2i,bulk-memory",
  ]);
  if (error) throw new Error(stderr.toString(), { cause: error });
}
