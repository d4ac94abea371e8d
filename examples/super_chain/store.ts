export class Store {
  readonly #rows = new Map<string, string>();

  save(key: string, value: string): void {
    this.#rows.set(key, this.encode(value));
  }

  protected encode(value: string): string {
    return value;
  }
}

export class CheckedStore extends Store {
  override save(key: string, value: string): void {
    this.#check(key);
    super.save(key, value);
  }

  #check(key: string): void {
    if (key === "") throw new RangeError("A key cannot be empty");
  }
}

export class JsonStore extends CheckedStore {
  override save(key: string, value: string): void {
    super.save(key.toLowerCase(), value);
  }

  protected override encode(value: string): string {
    return JSON.stringify(super.encode(value));
  }
}
