//! Tells two objects of one class apart by the variables that hold them.

use whatif_primitives::PartDisplay;

use crate::Program;

impl Program {
    /// Turns `DHT.readTemperature` into `air.readTemperature`, if a global or static variable
    /// holds the object at this address.
    pub(crate) fn name_on_object(&self, import: &str, address: u32) -> Option<String> {
        let (class, method) = import.rsplit_once('.')?;
        Some(format!("{}.{method}", self.object_at(class, address)?))
    }

    /// The variable alone, or else the class. An array of another type goes by its own name.
    pub(crate) fn bare_name(&self, import: &str, address: u32) -> String {
        let class = import.rsplit_once('.').map_or(import, |it| it.0);
        let name = self.object_at(class, address).unwrap_or_else(|| class.to_owned());
        let parts = self.static_at(address).map(|it| it.parts).unwrap_or_default();
        match name.strip_suffix("[0]") {
            Some(array) if !parts.iter().any(|it| is_class(&it.type_name, class)) => {
                array.to_owned()
            }
            _ => name,
        }
    }

    pub fn display_name(&self, display: &PartDisplay) -> String {
        self.bare_name(self.import_name(display.function), display.object)
    }

    fn object_at(&self, class: &str, address: u32) -> Option<String> {
        let parts = self.static_at(address)?.parts;
        // Of two variables of one name, only the first can be found by it.
        let whole = parts.first()?;
        self.static_named(&whole.name).filter(|it| it.start == whole.address)?;
        let mut objects = parts.iter().filter(|it| it.has_members && it.element_size.is_none());
        let exact = objects.clone().find(|it| is_class(&it.type_name, class));
        let outermost = objects.clone().find(|it| it.address == address);
        exact.or(outermost).or(objects.next_back()).map(|it| it.name.clone())
    }

    /// The address of an object such as `air` or `rooms[1].sensor`.
    pub(crate) fn object_named(&self, class: &str, name: &str) -> Option<u32> {
        let variable = self.static_named(name.split(['.', '[']).next()?)?;
        variable.into_iter().find(|&at| self.object_at(class, at).is_some_and(|it| it == name))
    }

    /// The addresses of the variables of a class, and of the elements of its arrays.
    pub(crate) fn objects_of(&self, class: &str) -> Vec<u32> {
        let wholes = self.static_starts().filter_map(|start| self.static_at(start));
        let objects = wholes.flat_map(|located| {
            let (whole, inner) = (&located.parts[0], located.parts.get(1));
            let one = inner.filter(|_| whole.element_size.is_some()).unwrap_or(whole);
            let size = if is_class(&one.type_name, class) { whole.size } else { 0 };
            (whole.address..whole.address.saturating_add(size)).step_by(one.size.max(1) as usize)
        });
        objects.collect()
    }
}

fn is_class(type_name: &str, class: &str) -> bool {
    type_name.rsplit([' ', ':']).next() == Some(class)
}
