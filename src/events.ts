/** A typed event. A listener that throws is reported, and harms neither the sender nor the other listeners. */
export class Signal<T> {
  private readonly listeners = new Set<(value: T) => void>();

  constructor(private readonly onError: (error: unknown) => void) {}

  get listenerCount(): number {
    return this.listeners.size;
  }

  /** Returns the function that ends the subscription. */
  on(listener: (value: T) => void): () => void {
    const own = (value: T): void => listener(value);
    this.listeners.add(own);
    return () => void this.listeners.delete(own);
  }

  emit(value: T): void {
    for (const listener of [...this.listeners]) {
      try {
        listener(value);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
