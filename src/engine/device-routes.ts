import type { DeviceWindow } from './address-map.ts';
import type { Pages } from './pages.ts';

const ROUTE_BITS = 8;

/** Where one access of the program has led before. */
export class DeviceRoute {
  address = 0;
  /** Its size, negated for a write. */
  access = 0;
  space = 0;
  stamp = -1;
  physical = 0;
  window?: DeviceWindow = undefined;
}

/** Remembers the accesses that reached a device, so that the next need neither the MMU nor a search of the map. */
export class DeviceRoutes {
  private readonly routes = Array.from({ length: 2 ** ROUTE_BITS }, () => new DeviceRoute());

  constructor(private readonly pages: Pages) {}

  find(address: number, size: number, isWrite: boolean): DeviceRoute | undefined {
    const access = isWrite ? -size : size;
    const route = this.routeFor(address, access);
    const { space, deviceStamp } = this.pages;
    const isSame = route.address === (address | 0) && route.access === access && route.space === space;
    return isSame && route.stamp === deviceStamp ? route : undefined;
  }

  remember(address: number, size: number, isWrite: boolean, physical: number, window: DeviceWindow): void {
    const { pages } = this;
    if (!pages.rememberDevice(address)) return;
    const access = isWrite ? -size : size;
    const route = this.routeFor(address, access);
    route.address = address | 0;
    route.access = access;
    route.space = pages.space;
    route.stamp = pages.deviceStamp;
    route.physical = physical | 0;
    route.window = window;
  }

  private routeFor(address: number, access: number): DeviceRoute {
    return this.routes[Math.imul((address << 3) + access, 0x9e3779b1) >>> (32 - ROUTE_BITS)];
  }
}
