import type { RunEvent } from '../model/run.js';
import { eventText, progressBar } from '../views/text/event.js';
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
  let wasEstimated = false;
  const stop = (): void => clearInterval(ticker);

  return {
    stop,
    event(event) {
      stop();
      const progress = 'progress' in event ? event.progress : undefined;
      if (terminal.canRedraw && (event.type === 'step-started' || event.type === 'step-running')) {
        const began = performance.now() - ('elapsedMs' in event ? event.elapsedMs : 0);
        const draw = (): void => {
          const running = { ...event, type: 'step-running', elapsedMs: performance.now() - began } as const;
          terminal.live(progress ? progressBar(event, progress) : eventText(running, PLAIN_CONTEXT).trimEnd());
        };
        draw();
        ticker = setInterval(draw, TICK_MS).unref();
        return;
      }
      // The first estimate of a move's end is worth a line of its own.
      const isEstimated = typeof progress?.leftMs === 'number';
      const isDue = performance.now() - loggedAt >= LOG_INTERVAL_MS || (isEstimated && !wasEstimated);
      if (event.type === 'step-running' && !isDue) return;
      wasEstimated = isEstimated;
      loggedAt = performance.now();
      err.print(eventText, event);
    },
  };
}
