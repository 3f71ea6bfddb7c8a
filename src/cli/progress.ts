import type { RunEvent } from '../model/run.js';
import { eventText } from '../views/text/event.js';
import { PLAIN_CONTEXT } from '../views/view.js';
import type { Terminal } from './terminal.js';

/** How often a log hears from a step that is still running. */
const LOG_INTERVAL_MS = 30_000;
const TICK_MS = 250;

export interface Progress {
  event(event: RunEvent): void;
  stop(): void;
}

/** Progress on standard error: a running step is one line that counts up on a terminal, and plain lines in a pipe. */
export function showProgress(terminal: Terminal): Progress {
  const { err } = terminal;
  let ticker: NodeJS.Timeout | undefined;
  let loggedAt = -Infinity;
  const stop = (): void => clearInterval(ticker);

  return {
    stop,
    event(event) {
      stop();
      if (terminal.canRedraw && (event.type === 'step-started' || event.type === 'step-running')) {
        const began = performance.now() - ('elapsedMs' in event ? event.elapsedMs : 0);
        const draw = (): void =>
          terminal.live(
            eventText(
              { ...event, type: 'step-running', elapsedMs: performance.now() - began },
              PLAIN_CONTEXT,
            ).trimEnd(),
          );
        draw();
        ticker = setInterval(draw, TICK_MS).unref();
        return;
      }
      if (event.type === 'step-running' && performance.now() - loggedAt < LOG_INTERVAL_MS) return;
      loggedAt = performance.now();
      err.print(eventText, event);
    },
  };
}
