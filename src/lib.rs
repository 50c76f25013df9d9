//! What the programs in `src/bin` share. Each of them must `use flauth as _` to get it.

use std::alloc::System;

use zeroizing_alloc::ZeroAlloc;

/// Wipes all freed memory, which covers the copies of secrets that libraries make.
#[global_allocator]
static ALLOCATOR: ZeroAlloc<System> = ZeroAlloc(System);
