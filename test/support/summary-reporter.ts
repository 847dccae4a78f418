import type { Reporter, TestModule } from 'vitest/node';

/** Ends the run with one plain line of counts. A file or suite that fails outside its tests counts as a failure. */
export default class SummaryReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[], errors: readonly unknown[]): void {
    const states = modules.flatMap((module) => [...module.children.allTests()].map((test) => test.result().state));
    const count = (state: string): number => states.filter((each) => each === state).length;
    const broken = modules.flatMap((module) => [module, ...module.children.allSuites()]);
    const failed = count('failed') + errors.length + broken.filter((each) => each.errors().length > 0).length;
    const skipped = count('skipped') > 0 ? `, ${count('skipped')} skipped` : '';
    process.once('exit', () => console.log(`${count('passed')} passed, ${failed} failed${skipped}`));
  }
}
