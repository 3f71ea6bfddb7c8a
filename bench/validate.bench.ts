import { compare, peakRssMB, runNode, vgform } from './measure.js';

const validate = [vgform, 'validate', 'examples/migrate/vgform.yaml'];

await compare(
  { name: 'vgform validate', run: () => runNode(validate) },
  { name: 'node -e 0', run: () => runNode(['-e', '0']) },
  2,
);
console.log(`  peak memory: ${peakRssMB(validate).toFixed(0)} MB`);
