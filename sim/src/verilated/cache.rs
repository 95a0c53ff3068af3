//! Build products, kept under a hash of all that went into them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

use super::BuildError;

pub struct Cache {
    folder: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Self, BuildError> {
        let chosen = env::var_os("FEEGATE_CACHE")
            .filter(|folder| !folder.is_empty())
            .map(PathBuf::from);
        let folder = chosen
            .or_else(|| Some(dirs::cache_dir()?.join("feegate")))
            .unwrap_or_else(|| PathBuf::from("target/cache"));
        let cache = Self { folder };
        // The compilers run in another folder.
        let folder = fs::create_dir_all(&cache.folder).and_then(|()| cache.folder.canonicalize());
        Ok(Self {
            folder: folder.map_err(|cause| cache.error(cause))?,
        })
    }

    /// The product of `ingredients`. If it is new, `make` must leave it as `name` in the empty
    /// folder that it is given.
    ///
    /// A lock keeps two processes from making the same product, and the product appears whole or
    /// not at all, so a build that was killed leaves nothing that could be mistaken for it.
    pub fn product(
        &self,
        name: &str,
        ingredients: &[&str],
        make: impl FnOnce(&Path) -> Result<(), BuildError>,
    ) -> Result<PathBuf, BuildError> {
        let mut hash = Sha256::new();
        for ingredient in ingredients {
            hash.update(ingredient.len().to_le_bytes());
            hash.update(ingredient);
        }
        let product = self
            .folder
            .join(format!("{}-{name}", hex::encode(&hash.finalize()[..16])));
        if product.exists() {
            return Ok(product);
        }
        let error = |cause| self.error(cause);
        let lock = File::create(product.with_extension("lock")).map_err(error)?;
        lock.lock().map_err(error)?;
        if !product.exists() {
            let workshop = tempfile::tempdir_in(&self.folder).map_err(error)?;
            make(workshop.path())?;
            fs::rename(workshop.path().join(name), &product).map_err(error)?;
        }
        Ok(product)
    }

    pub fn error(&self, cause: io::Error) -> BuildError {
        BuildError::Cache {
            folder: self.folder.clone(),
            cause,
        }
    }
}
