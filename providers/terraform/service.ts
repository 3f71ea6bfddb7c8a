import { fail } from '../../src/model/errors.js';
import { conform } from './attributes.js';
import type { Context, Memory, Result } from './context.js';
import { errorsFrom, errorsOf } from './diagnostics.js';
import { exchange } from './plugin/messages.js';
import { isKnown, pack, unpack, type DynamicValue, type Values } from './plugin/values.js';
import { RESOURCE, schemas, STATE_VERSION, TYPE_NAME } from './schema.js';
import { placeOf, problemsOf } from './target.js';

/** The fields of all requests in protocol.proto. Each method gets those of its own. */
interface Request {
  readonly config: DynamicValue | null;
  readonly state: DynamicValue | null;
  readonly prior: DynamicValue | null;
  readonly planned: DynamicValue | null;
  readonly private: Uint8Array;
  readonly version: number;
  readonly raw: { readonly json: Uint8Array };
  readonly id: string;
}

const MEMORY_FORMAT = 1;

const parse = (bytes: Uint8Array): unknown => JSON.parse(Buffer.from(bytes).toString());
const configOf = (request: Request): Values => unpack(request.config) ?? {};

function refuseNewer(): never {
  const remedy = 'Upgrade vgform, then run vgform terraform install and terraform init -upgrade.';
  return fail('format-too-new', 'This state was written by a newer vgform provider.', remedy);
}

function memoryOf(request: Request): Memory {
  if (request.private.length === 0) return {};
  const { format, ...memory } = parse(request.private) as Memory & { format: number };
  return format > MEMORY_FORMAT ? refuseNewer() : memory;
}

function reply({ state, memory, diagnostics }: Result): object {
  const kept = memory && Buffer.from(JSON.stringify({ format: MEMORY_FORMAT, ...memory }));
  return { state: pack(state), private: kept, diagnostics };
}

function validateProvider(config: Values): object {
  const negative = ['lock_timeout_seconds', 'stop_timeout_seconds']
    .filter((name) => isKnown(config[name]) && Number(config[name]) < 0)
    .map((name) => ({ code: 'invalid-value', message: `${name} is negative.`, remedy: 'Write 0 or more.' }));
  return { diagnostics: errorsOf([...problemsOf(config), ...negative]) };
}

/** The provider block. Terraform starts a process for each one. */
let settings: Values = {};
let applying = false;

/** Terraform starts the provider three times for one plan, and only the last start needs the planner. */
async function handleOnHost(method: string, request: Request, context: Context): Promise<object> {
  const { applyChange, applyDestroy, importGroup, planChange, planDestroy, readDataSource, refresh } =
    await import('./operations.js');
  const [prior, planned] = [unpack(request.prior), unpack(request.planned)];
  switch (method) {
    case 'ReadResource':
      return reply(await refresh(unpack(request.state) ?? {}, memoryOf(request), context));
    case 'PlanResourceChange':
      if (planned) return reply(await planChange(prior, configOf(request), memoryOf(request), context));
      return reply(await planDestroy(prior ?? {}, memoryOf(request), context));
    case 'ApplyResourceChange':
      if (planned) return reply(await applyChange(prior, planned, memoryOf(request), context));
      return reply(await applyDestroy(prior ?? {}, memoryOf(request), context));
    case 'ImportResourceState': {
      const result = await importGroup(request.id, context);
      return {
        resources: result.state ? [{ type: TYPE_NAME, ...reply(result) }] : [],
        diagnostics: result.diagnostics,
      };
    }
    case 'ReadDataSource':
      return reply(await readDataSource(configOf(request), context));
    default:
      throw new Error(`${method} is in protocol.proto and has no handler.`);
  }
}

async function handle(method: string, request: Request, stopping: AbortController): Promise<object> {
  switch (method) {
    case 'GetProviderSchema':
      return schemas();
    case 'ValidateProviderConfig':
      return validateProvider(configOf(request));
    case 'ValidateResourceConfig':
      return { diagnostics: errorsOf(problemsOf(configOf(request))) };
    case 'ValidateDataResourceConfig':
      return { diagnostics: errorsOf(problemsOf(placeOf(configOf(request)))) };
    case 'ConfigureProvider':
      settings = configOf(request);
      return {};
    case 'UpgradeResourceState':
      if (request.version > STATE_VERSION) refuseNewer();
      return { state: pack(conform(RESOURCE, parse(request.raw.json) as Values)) };
    case 'StopProvider':
      stopping.abort();
      return {};
    default:
      applying ||= method === 'ApplyResourceChange';
      return handleOnHost(method, request, { settings, applying, signal: stopping.signal });
  }
}

/** Answers one call of Terraform's. Whatever goes wrong, the resource's state stays as it was. */
export function answer(method: string, bytes: Uint8Array, stopping: AbortController): Promise<Uint8Array> {
  return exchange(method, bytes, (message) => {
    const request = message as Request;
    return handle(method, request, stopping).catch((thrown: unknown) => ({
      state: request.prior ?? request.state,
      private: request.private,
      diagnostics: errorsFrom(thrown),
    }));
  });
}
