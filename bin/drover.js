#!/usr/bin/env node
if (Number.parseInt(process.versions.node, 10) < 20) {
  console.error(`drover: Node.js 20 or later is needed, and this is ${process.versions.node}.`);
  process.exit(1);
}
require('../dist/drover.cjs');
