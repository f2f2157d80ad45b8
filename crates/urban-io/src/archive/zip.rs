//! Zip archives, of which one member is chosen.

use std::fs::File;
use std::io::{BufReader, Read};

use urban_core::support::listed;
use zip::ZipArchive;
use zip::result::ZipError;

use super::{Kind, Packing, Unpacker, sidecar};
use crate::{Error, Result, foreign, text};

/// How many members are looked into when names do not tell what they are.
const MOST_GLANCES: usize = 200;

type Archive = ZipArchive<BufReader<File>>;

struct Member {
    index: usize,
    /// With `/` between folders.
    path: String,
}

impl Member {
    fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    fn folder(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }

    fn stem(&self) -> &str {
        self.name().rsplit_once('.').map_or(self.name(), |(stem, _)| stem)
    }

    fn ends_in(&self, extensions: &[&str]) -> bool {
        let extension = self.name().rsplit_once('.').unwrap_or_default().1;
        extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    /// Whether it is neither a folder nor what macOS adds to an archive.
    fn is_content(&self) -> bool {
        let is_junk =
            |part: &str| part == "__MACOSX" || part == ".DS_Store" || part.starts_with("._");
        !self.name().is_empty() && !self.path.split('/').any(is_junk)
    }

    /// Its first bytes, or none if they cannot be read.
    fn head(&self, archive: &mut Archive) -> Vec<u8> {
        let mut head = Vec::new();
        if let Ok(file) = archive.by_index(self.index) {
            _ = file.take(text::FIRST_BYTES).read_to_end(&mut head);
        }
        head
    }
}

impl Unpacker<'_> {
    /// Unpacks the member that is meant, with its sidecars.
    pub(super) fn unzip(&mut self) -> Result<()> {
        let mut archive =
            Archive::new(BufReader::new(File::open(&self.input.path)?)).map_err(damaged)?;
        let names = archive.file_names_raw().map(|name| text::decode_as(name, None));
        let members =
            names.enumerate().map(|(index, name)| Member { index, path: name.replace('\\', "/") });
        let mut members: Vec<Member> = members.filter(Member::is_content).collect();
        members.sort_by(|a, b| a.path.cmp(&b.path));
        let chosen = self.choose(&members, &mut archive)?;
        self.input.path = self.extract(&mut archive, chosen, chosen.name())?;
        // A member's own path may start at the root, which `join` would honour.
        self.input.shown.as_mut_os_string().push(format!("/{}", chosen.path));
        for other in members.iter().filter(|other| other.folder() == chosen.folder()) {
            if let Some(name) = sidecar(chosen.name(), other.name()) {
                self.extract(&mut archive, other, &name)?;
            }
        }
        Ok(())
    }

    fn extract(
        &mut self,
        archive: &mut Archive,
        member: &Member,
        name: &str,
    ) -> Result<std::path::PathBuf> {
        let file = archive.by_index(member.index).map_err(damaged)?;
        if !self.request.is_glance {
            self.check_room(file.size())?;
        }
        self.write(name, file, Packing::Zip)
    }

    fn choose<'m>(&mut self, members: &'m [Member], archive: &mut Archive) -> Result<&'m Member> {
        let candidates = candidates(members, self.request.kind, archive);
        if let Some(path) = self.member.take() {
            return self.follow(path, members, &candidates);
        }
        let layer = self.request.layer.filter(|_| !self.input.is_named_layer);
        match (&candidates[..], layer) {
            ([], _) => Err(self.nothing_in(members, archive)),
            ([only], None) => Ok(only),
            ([only], Some(_)) if only.ends_in(&["gpkg", "zip", "gz", "bz2"]) => Ok(only),
            (_, Some(name)) => {
                self.input.is_named_layer = true;
                match &named(&candidates, name)[..] {
                    [] => {
                        Err(Error::NoSuchLayer { name: name.to_owned(), known: paths(&candidates) })
                    }
                    [only] => Ok(only),
                    several => Err(self.ambiguous(several)),
                }
            }
            (all, None) => {
                let theme = self.request.theme;
                let suits =
                    |it: &&Member| all.len() > MOST_GLANCES || theme.may_be_in(&it.head(archive));
                let suited: Vec<&Member> = all.iter().copied().filter(suits).collect();
                let chosen = match suited[..] {
                    [] => return Err(self.ambiguous(all)),
                    [only] => only,
                    _ => *theme
                        .usual(&suited, |it| it.stem())
                        .ok_or_else(|| self.ambiguous(&suited))?,
                };
                let note =
                    format!("read {}, of {} such files in the archive", chosen.path, all.len());
                self.input.notes.push(note);
                Ok(chosen)
            }
        }
    }

    /// The member that `path` names, or the inner archive that it leads into.
    fn follow<'m>(
        &mut self,
        path: String,
        members: &'m [Member],
        candidates: &[&'m Member],
    ) -> Result<&'m Member> {
        let all: Vec<&Member> = members.iter().collect();
        let found = [candidates, &all].map(|among| named(among, &path));
        let exact = members.iter().find(|member| member.path == path);
        let leading = |member: &'m Member| {
            Some((member, path.strip_prefix(&member.path)?.strip_prefix('/')?.to_owned()))
        };
        match (exact, found.iter().find(|it| !it.is_empty()).map(Vec::as_slice), candidates) {
            (Some(only), ..) | (_, Some(&[only]), _) => Ok(only),
            (_, Some(several), _) => Err(self.ambiguous(several)),
            _ => {
                let (inner, rest) = match (members.iter().find_map(leading), candidates) {
                    (Some(found), _) => found,
                    (None, &[only]) if only.ends_in(&["zip"]) => (only, path),
                    (None, []) => {
                        return Err(Error::NoSuchMember { name: path, known: paths(&all) });
                    }
                    _ => return Err(Error::NoSuchMember { name: path, known: paths(candidates) }),
                };
                self.member = Some(rest);
                Ok(inner)
            }
        }
    }

    fn ambiguous(&self, members: &[&Member]) -> Error {
        Error::AmbiguousMember { archive: self.input.shown.clone(), known: paths(members) }
    }

    fn nothing_in(&self, members: &[Member], archive: &mut Archive) -> Error {
        let mut looked_into = members.iter().take(MOST_GLANCES);
        let named = looked_into.find_map(|it| foreign::in_archive(&it.path, &it.head(archive)));
        named.unwrap_or_else(|| {
            let wanted = if self.request.kind == Kind::Raster { "raster" } else { "vector file" };
            let all = listed(&paths(&members.iter().collect::<Vec<_>>()));
            foreign::error(format!(
                "it holds no {wanted} of a format that is read; its files are: {all}"
            ))
        })
    }
}

/// The members of this kind by their names, or else by their content, or else the inner archives.
fn candidates<'m>(members: &'m [Member], kind: Kind, archive: &mut Archive) -> Vec<&'m Member> {
    let extensions: &[&str] = match kind {
        Kind::Raster => &["tif", "tiff", "asc"],
        Kind::Vector => &["shp", "gpkg", "geojson", "fgb", "mif", "osm", "pbf"],
    };
    let mut found: Vec<&Member> = members.iter().filter(|it| it.ends_in(extensions)).collect();
    if found.is_empty() {
        // These start as the files that they belong to do.
        let others = members.iter().filter(|it| !it.ends_in(&["shx", "sbn", "sbx", "ovr", "msk"]));
        found.extend(others.take(MOST_GLANCES).filter(|it| kind.is_shown_by(&it.head(archive))));
    }
    if found.is_empty() {
        found.extend(members.iter().filter(|it| it.ends_in(&["zip", "gz", "bz2"])));
    }
    found
}

/// The members that have this path, name or stem, in any letter case.
fn named<'m>(members: &[&'m Member], name: &str) -> Vec<&'m Member> {
    let name = name.to_lowercase();
    let has_name =
        |it: &&Member| [&it.path, it.name(), it.stem()].iter().any(|it| it.to_lowercase() == name);
    let exact = members.iter().copied().find(|it| it.path.to_lowercase() == name);
    exact.map_or_else(|| members.iter().copied().filter(has_name).collect(), |only| vec![only])
}

fn paths(members: &[&Member]) -> Vec<String> {
    members.iter().map(|member| member.path.clone()).collect()
}

fn damaged(error: ZipError) -> Error {
    let reason = match &error {
        ZipError::InvalidArchive(_) | ZipError::Io(_) => {
            format!("it is cut short or damaged: {error}")
        }
        _ => format!("{error}; unpack it with another program first"),
    };
    Error::malformed(Packing::Zip.name(), reason).caused_by(error)
}
