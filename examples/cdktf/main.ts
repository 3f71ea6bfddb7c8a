// The migration of examples/terraform, as a CDK for Terraform app. docs/terraform.md has the commands.
import { resolve } from 'node:path';
import { App, TerraformOutput, TerraformStack } from 'cdktf';
import { VgformProvider } from './generated/provider';
import { VolumeGroup } from './generated/volume-group';

const app = new App();
const stack = new TerraformStack(app, 'storage');

// Terraform runs in the stack's own directory, so the path is absolute. For a real host: ssh: 'root@db01.example.com'.
new VgformProvider(stack, 'vgform', { simulator: resolve('db01.sim.yaml') });

const data = new VolumeGroup(stack, 'data', {
  name: 'vg01',
  version: '2.1',
  maxSize: '64t',
  physicalVolumes: [10, 11, 12].map((number) => ({ path: `/dev/disk/disk${number}` })),
  allow: ['outage', 'one-way', 'init-disk'],
});
new TerraformOutput(stack, 'steps', { value: data.steps });

app.synth();
