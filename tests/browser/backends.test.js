// One seed gives one result, in the browser and natively, on WebGPU and on the CPU.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertClose, command, essence, finish, open, scratch, simulate, start } from "./harness.js";

const { site, browser } = await start({ webgpu: true });
site.files["/index.html"] =
  `<!doctype html><title>Back ends</title><script type="module" src="${site.dist}headwater.js"></script>`;

// Small, because software adapters are slow.
for (const [method, shape, options] of [
  ["infer", "--samples 200", { "max-lag": 2, "max-target-lag": 1, surrogates: 60 }],
  ["ensemble", "--samples 14 --trials 30", { windows: "6:14", delays: "1:3", surrogates: 60 }],
]) {
  test(`four back ends agree on ${method}`, async () => {
    const src = `${method}.csv`;
    simulate(`var --processes 2 --links x1-x2:2 --coupling 0.8 --self 0.1 ${shape} -o ${src}`);
    site.files[`/${src}`] = readFileSync(join(scratch, src));
    const line = [method, src, ...Object.entries(options).map(([name, value]) => `--${name}=${value}`)].join(" ");
    const want = essence(command(line));
    assert.equal((want.windows?.[0] ?? want).links.length, 1);

    const page = await open(browser, `${site.origin}/`);
    const inBrowser = (backend) =>
      page.evaluate(
        (attributes) => {
          const element = document.body.appendChild(document.createElement("headwater-analysis"));
          for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
          return element.run();
        },
        { src, method, backend, ...options },
      );
    const results = [command(line, "webgpu"), await inBrowser("webgpu"), await inBrowser("cpu")];
    assert.deepEqual(
      results.map(({ run }) => [run.backend, run.platform === "js/wasm"]),
      [
        ["webgpu", false],
        ["webgpu", true],
        ["cpu", true],
      ],
    );
    // On one processor the back ends agree to the bit. Between two, regressions and fitted p-values agree to 1e-9.
    const [native, tabGPU, tabCPU] = results.map(essence);
    assert.deepEqual([native, tabGPU], [want, tabCPU]);
    assertClose(tabCPU, want);
    await finish(page);
  });
}
