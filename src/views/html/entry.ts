import type { VolumeGroup } from '../../model/observed.js';
import type { Content } from '../markup.js';

/** Each tone has a colour and a sign of its own. */
export const SIGNS = { bad: '✕', warn: '!', gone: '−', change: '~', new: '+', quiet: '?', ok: '✓' } as const;
export type Tone = keyof typeof SIGNS;

export interface Label {
  readonly word: string;
  readonly tone: Tone;
}

/** Draws the eye to a row that would otherwise stay closed. */
export const WARNING: Label = { word: 'warning', tone: 'warn' };

/** One row of a page: a group, or a host that has something of its own to say. */
export interface Entry {
  readonly host: string;
  /** `null` for the host itself. */
  readonly name: string | null;
  readonly status: Label;
  readonly flags: readonly Label[];
  readonly before: VolumeGroup | null;
  readonly after: VolumeGroup | null;
  /** Whether `before` and `after` are shown side by side; `null` then means that the group does not exist. */
  readonly compares: boolean;
  /** Stands in the closed row where there is no group to draw. */
  readonly gist?: string | undefined;
  /** Problems, shown first. */
  readonly alerts: Content;
  /** Shown beside the headroom. */
  readonly aside: Content;
  /** Shown after the disks. */
  readonly rest: Content;
}

export const BLANK = {
  flags: [],
  before: null,
  after: null,
  compares: false,
  alerts: null,
  aside: null,
  rest: null,
} as const;

/** The address of the entry at `index` of a page. */
export const anchor = (index: number): string => `g${index + 1}`;
