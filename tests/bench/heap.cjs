// Preloaded into the stacks of memory.ts. On SIGUSR2 it writes down how much of its heap and buffers is alive.
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");

process.on("SIGUSR2", () => {
  // Buffers are freed in the background, and the second collection waits for that.
  gc();
  gc();
  const { heapUsed, external } = process.memoryUsage();
  writeFileSync(join(process.env.LOCAL_DATA_DIR, "heap"), String(heapUsed + external));
});
